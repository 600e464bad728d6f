// Runs before the page. It watches the browser's own interfaces, so that the
// tests need no hook inside the product.
window.probe = { saved: {}, buffers: new Map(), refuses: false, paints: 0 };

const wrap = (holder, name, wrapper) => {
  const original = holder[name];
  holder[name] = function (...args) { return wrapper.call(this, (...given) => original.apply(this, given), ...args); };
};

wrap(WebAssembly, "instantiateStreaming", async (original, ...args) => {
  const result = await original(...args);
  probe.memory = result.instance.exports.mem;
  return result;
});

wrap(URL, "createObjectURL", (original, blob) => original(probe.blob = blob));
HTMLAnchorElement.prototype.click = function () {
  const reader = new FileReader();
  reader.onload = () => (probe.saved[this.download] = reader.result.split(",")[1]);
  reader.readAsDataURL(probe.blob);
};

if (window.GPUDevice) {
  wrap(GPUAdapter.prototype, "requestDevice", async (original, ...args) => (probe.device = await original(...args)));
  wrap(GPUDevice.prototype, "createBuffer", function (original, description) {
    if (probe.refuses) description = { ...description, size: 4 * this.limits.maxBufferSize };
    const buffer = original(description);
    probe.buffers.set(buffer, description.size);
    return buffer;
  });
  wrap(GPUBuffer.prototype, "destroy", function (original) { probe.buffers.delete(this); original(); });
  wrap(GPUCanvasContext.prototype, "getCurrentTexture", (original) => (probe.paints++, original()));
}

// until resolves once a condition holds.
probe.until = async (condition) => {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve, 10));
  return true;
};
probe.settled = () => probe.until(() => ["done", "error"].includes(document.body?.dataset.state));
probe.usage = () => ({ wasm: probe.memory.buffer.byteLength, gpu: [...probe.buffers.values()].reduce((a, b) => a + b, 0) });
