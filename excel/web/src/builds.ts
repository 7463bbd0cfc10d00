// Chooses between the two builds of the library. Neither is used unless it gives every other platform's bits.

import { fingerprints } from "./catalogue.js";
import { Engine } from "./engine.js";

/** A module whose one function has relaxed SIMD's multiply-add of doubles. It saves fetching a build that cannot run. */
const RELAXED = Uint8Array.from(
  "0061736d01000000 01060160017b017b 03020100 0a0d010b00200020002000fd87020b".match(/\w\w/g) ?? [],
  (digits) => Number.parseInt(digits, 16),
);
/** Two multiplications by this bring a double's last bit above the point. */
const SHIFT = 2 ** 26;

async function hasTheSameBits(module: WebAssembly.Module): Promise<boolean> {
  const engine = new Engine(async () => module);
  const agrees = async ({ arguments: given, sum }: (typeof fingerprints)[number]) => {
    const cells = given.map((cell) => [[cell]]);
    const { rows } = await engine.ask({ job: "call", name: "simulate", arguments: cells, dateSystem: 0, mostCells: 1e4 });
    const lastBits = rows.slice(1).map((row) => Number(row[2]) * SHIFT);
    return lastBits.reduce((total, bits) => total + Math.floor((bits - Math.floor(bits)) * SHIFT), 0) === sum;
  };
  return (await Promise.all(fingerprints.map(agrees)).finally(() => engine.endWorker())).every(Boolean);
}

async function load(build: string): Promise<{ build: string; module: WebAssembly.Module }> {
  const response = await fetch(new URL(`esgkit-${build}.wasm`, import.meta.url));
  if (!response.ok) throw new Error(`${response.url} gave the status ${response.status}`);
  const module = await WebAssembly.compile(await response.arrayBuffer());
  if (!(await hasTheSameBits(module))) throw new Error("this browser does not give the scenarios that other platforms do");
  return { build, module };
}

let chosen: ReturnType<typeof load> | undefined;

export function chosenBuild(): ReturnType<typeof load> {
  chosen ??= (WebAssembly.validate(RELAXED) ? load("relaxed").catch(() => load("plain")) : load("plain")).catch((error) => {
    // The network may be back by the next call.
    chosen = undefined;
    throw error;
  });
  return chosen;
}

export function newEngine(): Engine {
  return new Engine(async () => (await chosenBuild()).module);
}
