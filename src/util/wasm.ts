import { Failure, messageOf } from './errors.js';

// TypeScript has these types only among a browser's.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

interface WithMemory {
  readonly memory: { readonly buffer: ArrayBuffer };
}

/** Compiles a module when it is first needed. Each call of the result gives an instance with a memory of its own. */
export function instancesOf<Exports>(bytes: Uint8Array): () => Exports & WithMemory {
  let module: object | undefined;
  return () => {
    try {
      module ??= new WebAssembly.Module(bytes);
      return new WebAssembly.Instance(module).exports as Exports & WithMemory;
    } catch (error) {
      throw new Failure(
        `Node cannot run WebAssembly here (${messageOf(error)}). Give a virtual machine a processor type with SSE4.1, such as x86-64-v2. ` +
          'Under a limit on virtual memory (ulimit -v), set NODE_OPTIONS=--disable-wasm-trap-handler',
      );
    }
  };
}
