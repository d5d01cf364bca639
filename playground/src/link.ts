// A link carries a file after its `#`, which no browser sends to a server. docs/playground.md has
// the format.
import { MOST_BYTES } from "./files";

export async function linkTo(path: string, text: string): Promise<string> {
  const packed = new Blob([text]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  const code = base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return new URL(`#${new URLSearchParams({ file: path, code })}`, location.href).href;
}

/** Throws if the code is damaged, or unpacks to more than a file may hold. */
export async function unpack(code: string): Promise<string> {
  const binary = atob(code.replaceAll("-", "+").replaceAll("_", "/"));
  const packed = new Blob([Uint8Array.from(binary, (character) => character.charCodeAt(0))]);
  let size = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, next) {
      size += chunk.length;
      if (size > MOST_BYTES) throw new RangeError("too large");
      next.enqueue(chunk);
    },
  });
  const plain = packed.stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(plain.pipeThrough(bounded)).text();
}
