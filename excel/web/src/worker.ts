// Runs the library away from the page. Its first message is the compiled module, and each later one a request.

import { type FromWorker, type Request, messageOf } from "./protocol.js";

interface Library {
  memory: WebAssembly.Memory;
  web_reserve(buffer: number, length: number): number;
  web_answer(): void;
  web_address(buffer: number): number;
  web_length(buffer: number): number;
}

/** The numbers of the module's buffers. */
const REQUEST = 0;
const REQUEST_FILES = 1;
const REPLY = 2;
const REPLY_FILE = 3;

const MILLISECONDS_BETWEEN_REPORTS = 100;
let library: Promise<Library>;
let lastReport = 0;

function send(message: FromWorker): void {
  self.postMessage(message, { transfer: "answer" in message ? [message.answer.file.buffer] : [] });
}

function report(done: number): void {
  if (performance.now() - lastReport >= MILLISECONDS_BETWEEN_REPORTS) {
    lastReport = performance.now();
    send({ done });
  }
}

/** Some of the library's dependencies import a clock, a document or random numbers, on paths that it never takes. */
function imports(compiled: WebAssembly.Module): WebAssembly.Imports {
  const all: WebAssembly.Imports = { host: { report_progress: report } };
  for (const { module, name } of WebAssembly.Module.imports(compiled)) {
    (all[module] ??= {})[name] ??= () => {
      throw new Error(`${name} is not offered`);
    };
  }
  return all;
}

// An address above 2 GB arrives as a negative number, so each is read as unsigned.
function write(own: Library, buffer: number, pieces: Uint8Array[]): void {
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  let address = own.web_reserve(buffer, length) >>> 0;
  if (address === 0) throw new RangeError("there is no memory for the arguments");
  for (const piece of pieces) {
    new Uint8Array(own.memory.buffer).set(piece, address);
    address += piece.length;
  }
}

function read(own: Library, buffer: number): Uint8Array<ArrayBuffer> {
  return new Uint8Array(own.memory.buffer, own.web_address(buffer) >>> 0, own.web_length(buffer) >>> 0).slice();
}

function answer(own: Library, request: Request): FromWorker {
  const files: Uint8Array[] = [];
  let end = 0;
  const placed = request.arguments.map((given) => {
    if (Array.isArray(given)) return given;
    const { bytes, ...rest } = given;
    files.push(bytes);
    end += bytes.length;
    return { ...rest, start: end - bytes.length, end };
  });
  write(own, REQUEST, [new TextEncoder().encode(JSON.stringify({ ...request, arguments: placed }))]);
  write(own, REQUEST_FILES, files);
  own.web_answer();
  const reply = JSON.parse(new TextDecoder().decode(read(own, REPLY)));
  return "refusal" in reply ? reply : { answer: { ...reply, file: read(own, REPLY_FILE) } };
}

self.addEventListener("message", async ({ data }: MessageEvent<WebAssembly.Module | Request>) => {
  if (data instanceof WebAssembly.Module) {
    library = WebAssembly.instantiate(data, imports(data)).then(({ exports }) => exports as unknown as Library);
    return;
  }
  try {
    lastReport = performance.now();
    send(answer(await library, data));
  } catch (error) {
    send({ trap: messageOf(error) });
  }
});
