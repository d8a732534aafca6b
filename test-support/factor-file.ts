// Takes factor files apart and puts them together, from docs/factor-files.md and with zlib's CRC: no code of the solver.
import { crc32 } from "node:zlib";

export function unpack(file: Uint8Array) {
  const bytes = Buffer.from(file);
  const payloads: Buffer[] = [];
  for (let at = 16; at < bytes.length; at += bytes.readUInt32LE(at) + 8) {
    payloads.push(bytes.subarray(at + 4, at + 4 + bytes.readUInt32LE(at)));
  }
  const contents = Buffer.concat(payloads);
  let at = 4 + contents.readUInt32LE(0);
  const manifest = JSON.parse(contents.toString("utf8", 4, at));
  const take = (length: number) => {
    at += length;
    return Uint8Array.from(contents.subarray(at - length, at)).buffer;
  };
  const arrays: Record<string, Int32Array | Float64Array> = {};
  for (const [name, type, length] of manifest.arrays) {
    arrays[name] = type === "i32" ? new Int32Array(take(4 * length)) : new Float64Array(take(8 * length));
  }
  const records = [...arrays["blocks.bytes"]].filter(Boolean).map((length) => new Int32Array(take(length)));
  return { version: bytes.readUInt32LE(8), manifest, arrays, records };
}

export function pack({ version, manifest, arrays, records }: ReturnType<typeof unpack>, frameBytes = 2 ** 20): Buffer {
  const word = (value: number) => Buffer.from(Uint32Array.of(value).buffer);
  const text = Buffer.from(JSON.stringify(manifest));
  const numbers = [...Object.values(arrays), ...records].map(({ buffer }) => Buffer.from(buffer));
  const contents = Buffer.concat([word(text.length), text, ...numbers]);
  const parts = [Buffer.concat([Buffer.from("\x89MFF\r\n\x1a\n", "latin1"), word(version)])];
  for (let at = 0; at < contents.length; at += frameBytes) {
    const payload = contents.subarray(at, at + frameBytes);
    parts.push(Buffer.concat([word(payload.length), payload]));
  }
  let crc = 0;
  return Buffer.concat(
    [...parts, word(0)].flatMap((part) => {
      crc = crc32(part, crc);
      return [part, word(crc)];
    }),
  );
}
