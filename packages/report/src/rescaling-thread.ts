import { parentPort, workerData } from "node:worker_threads";
import { rescalingFlowsOf, type RescalingInput } from "./rescaling.ts";

parentPort?.postMessage(rescalingFlowsOf(workerData as RescalingInput));
