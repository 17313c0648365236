// Keeps the WebAssembly build of MiniZinc running. Each line of input is a request to its web worker in JSON, and
// is answered by one line. The argument is the folder of the npm package.
const { readFileSync } = require("fs");
const { join } = require("path");
const { createInterface } = require("readline");
const { runInThisContext } = require("vm");

const { argv, stdin, stdout } = process;
const packaged = (name) => join(argv[2], "dist", name);

let listener, answer;
// What the worker expects of a browser. It must not see `process`, or it would take Node's route.
Object.assign(globalThis, {
  process: undefined,
  WorkerGlobalScope: class {},
  self: { location: { href: "file:///" } },
  importScripts: () => {},
  fetch: async (path) => new Response(readFileSync(path), { headers: { "content-type": "application/wasm" } }),
  addEventListener: (_, added) => (listener = added),
  postMessage: (message) => answer(message),
});
runInThisContext(readFileSync(packaged("minizinc-worker.js"), "utf8"));

function ask(data) {
  return new Promise((resolve) => {
    answer = resolve;
    listener({ data });
  });
}

async function serve() {
  await ask({ wasmURL: packaged("minizinc.wasm"), dataURL: packaged("minizinc.data") });
  for await (const line of createInterface({ input: stdin })) {
    stdout.write(JSON.stringify(await ask(JSON.parse(line))) + "\n");
  }
}

serve();
