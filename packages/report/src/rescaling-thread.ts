import { parentPort, workerData } from "node:worker_threads";
import { rescalingOf, type RescalingInput } from "./rescaling.ts";

parentPort?.postMessage(rescalingOf(workerData as RescalingInput));
