// Gives requests to a worker, one at a time. The web has no shared memory, so a call is stopped by ending its worker.

import type { Answer, FromWorker, Request } from "./protocol.js";

export class Stopped extends Error {}

interface Job {
  request: Request;
  resolve(answer: Answer): void;
  reject(error: Error): void;
}

/** Its event "change" says that `progress` has changed. */
export class Engine extends EventTarget {
  readonly #module: () => Promise<WebAssembly.Module>;
  readonly #waiting = new Set<Job>();
  #running: Job | undefined;
  #worker: Worker | undefined;
  #done = 0;

  constructor(module: () => Promise<WebAssembly.Module>) {
    super();
    this.#module = module;
  }

  get progress(): { name: string; done: number; waiting: number } | undefined {
    return this.#running && { name: this.#running.request.name, done: this.#done, waiting: this.#waiting.size };
  }

  ask(request: Request, signal?: AbortSignal): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const job = { request, resolve, reject };
      if (signal?.aborted) return reject(new Stopped("the call was stopped"));
      signal?.addEventListener("abort", () => this.#stop(job));
      this.#waiting.add(job);
      void this.#next();
    });
  }

  stopAll(): void {
    [...this.#waiting, this.#running].forEach((job) => job && this.#stop(job));
  }

  /** Frees the worker's memory. The next call starts another. */
  endWorker(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
  }

  #stop(job: Job): void {
    job.reject(new Stopped("the call was stopped; calculate it again to get its result"));
    this.#waiting.delete(job);
    if (job === this.#running) {
      this.endWorker();
      this.#finish();
    }
  }

  #finish(): void {
    this.#running = undefined;
    void this.#next();
  }

  async #next(): Promise<void> {
    const [job] = this.#running ? [] : this.#waiting;
    if (job) {
      this.#waiting.delete(job);
      this.#running = job;
      this.#done = 0;
    }
    this.dispatchEvent(new Event("change"));
    if (!job) return;
    try {
      const module = await this.#module();
      if (job === this.#running) (this.#worker ??= this.#start(module)).postMessage(job.request);
    } catch (error) {
      job.reject(new Error(`esgkit could not be loaded: ${String(error)}`));
      if (job === this.#running) this.#finish();
    }
  }

  #start(module: WebAssembly.Module): Worker {
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    const hear = (message: FromWorker) => worker === this.#worker && this.#hear(message);
    worker.addEventListener("message", ({ data }) => hear(data));
    worker.addEventListener("error", ({ message }) => hear({ trap: message ?? "its worker did not start" }));
    worker.postMessage(module);
    return worker;
  }

  #hear(message: FromWorker): void {
    if ("done" in message) {
      this.#done = message.done;
      this.dispatchEvent(new Event("change"));
      return;
    }
    if ("answer" in message) {
      this.#running?.resolve(message.answer);
    } else if ("refusal" in message) {
      this.#running?.reject(new Error(message.refusal));
    } else {
      // A trap leaves the module's memory in no known state.
      this.endWorker();
      this.#running?.reject(new Error(`the call ran out of memory, or met a fault in esgkit (${message.trap})`));
    }
    this.#finish();
  }
}
