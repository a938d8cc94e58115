import { fileFault } from "@sentinel/formats";
import type { DataFolder } from "./data-folder.ts";

const LOOK_MS = 500;

/** Sees a cluster through a full disk: tells of it once, and calls `onRoom` when it is over. */
export class RoomWatch {
  readonly #folder: DataFolder;
  readonly #timer: NodeJS.Timeout;
  #isFull = false;

  constructor(folder: DataFolder, onRoom: () => void) {
    this.#folder = folder;
    const look = (): void => {
      if (!folder.hasRoom()) this.#complain(`${folder.file()}: the disk is full`);
      else if (this.#isFull) {
        onRoom();
        this.#isFull = false;
        console.error(`${folder.file()} has room again`);
      }
    };
    this.#timer = setInterval(() => this.attempt(look), LOOK_MS).unref();
  }

  /** Runs a write that the cluster can do without for now. */
  attempt(write: () => void): void {
    try {
      write();
    } catch (error) {
      this.#complain(fileFault(this.#folder.file(), "write", error).message);
    }
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #complain(cause: string): void {
    if (!this.#isFull) console.error(`${cause}; no change is taken until there is room`);
    this.#isFull = true;
  }
}
