// Compiles shaders with Tint, and prints what it rejects. Stdin has names and sources in turn,
// with a NUL between them.
import { text } from "node:stream/consumers";
import { create } from "webgpu";

const gpu = create(["backend=null"]);
const device = await (await gpu.requestAdapter()).requestDevice();
const parts = (await text(process.stdin)).split("\0");
while (parts.length > 0) {
  const [name, code] = parts.splice(0, 2);
  device.pushErrorScope("validation");
  const module = device.createShaderModule({ code });
  device.createComputePipeline({ layout: "auto", compute: { module } });
  const error = await device.popErrorScope();
  if (error) console.log(`${name}: ${error.message}`);
}
device.destroy();
