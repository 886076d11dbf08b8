export interface WasmMemory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

export const WASM_PAGE = 64 * 1024;

// TypeScript has these types only among a browser's.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

/** Compiles a module when it is first needed. Each call of the result gives an instance with a memory of its own. */
export function instancesOf<Exports>(bytes: Uint8Array): () => Exports & { readonly memory: WasmMemory } {
  let module: object | undefined;
  return () => {
    module ??= new WebAssembly.Module(bytes);
    return new WebAssembly.Instance(module).exports as Exports & { readonly memory: WasmMemory };
  };
}
