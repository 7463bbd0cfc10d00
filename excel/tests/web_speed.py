"""Times 10,000 x 360 scenarios of rsln2 in Chromium, with each build, in turn with the native library on AVX2."""

import ctypes
import statistics
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from browser import chromium, new_page, site
from builder import native
from esgkit._binding import Library

COUNT, STEPS, ROUNDS = 10_000, 360, 7
# It calls esg_simulate, as the native side does, and gives the way to time one call.
PREPARE = """async ([build, count, steps]) => {
  const module = await WebAssembly.compile(await (await fetch(`esgkit-${build}.wasm`)).arrayBuffer());
  const imports = {};
  for (const it of WebAssembly.Module.imports(module)) (imports[it.module] ??= {})[it.name] = () => {};
  const { exports } = await WebAssembly.instantiate(module, imports);
  const text = exports.web_reserve(0, 64), out = exports.web_reserve(1, 8 * count * steps);
  new Uint8Array(exports.memory.buffer).set(new TextEncoder().encode("hardy-tse"), text);
  exports.esg_model_new(text, text + 32);
  const [model] = new Uint32Array(exports.memory.buffer, text + 32, 1);
  window[build] = () => {
    const started = performance.now();
    if (exports.esg_simulate(model, 1n, 0n, count, steps, 0, out, count * steps)) throw new Error("it failed");
    return [performance.now() - started, new Float64Array(exports.memory.buffer, out, count * steps).at(-1)];
  };
}"""


def main():
    calls, model, out = Library(native.library()).native, ctypes.c_void_p(), (ctypes.c_double * (COUNT * STEPS))()
    calls.esg_model_new(b"hardy-tse", ctypes.byref(model))
    sizes = [ctypes.c_uint64(1), ctypes.c_uint64(0), ctypes.c_size_t(COUNT), ctypes.c_size_t(STEPS)]
    times = {"native": [], "relaxed": [], "plain": []}
    with site() as address, chromium() as browser:
        page = new_page(browser, address, in_excel=False)
        for build in ("relaxed", "plain"):
            page.evaluate(PREPARE, [build, COUNT, STEPS])
        for _ in range(ROUNDS):
            started = time.perf_counter()
            assert calls.esg_simulate(model, *sizes, b"threads=1;simd=avx2", out, ctypes.c_size_t(len(out))) == 0
            times["native"].append(1000 * (time.perf_counter() - started))
            for build in ("relaxed", "plain"):
                taken, last = page.evaluate(f"window.{build}()")
                assert last == out[-1]
                times[build].append(taken)
    medians = {name: statistics.median(own) for name, own in times.items()}
    for name, median in medians.items():
        print(f"{name}: {median:.1f} ms, {median / medians['native']:.2f} times")


if __name__ == "__main__":
    main()
