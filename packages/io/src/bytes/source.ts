import { MultifrontError } from "@multifront/core";

/** The contents of a file. A string is the text itself, never a path. Node's streams are async iterables. */
export type Source =
  | string
  | ArrayBuffer
  | ArrayBufferView
  | Blob
  | Response
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array | string>;

/** Bytes in pieces. A piece may be overwritten once the next is asked for. */
export type Chunks = AsyncIterable<Uint8Array>;

const TEXT_PIECE = 1 << 18;

function* encodeText(text: string): Generator<Uint8Array> {
  const encoder = new TextEncoder();
  for (let from = 0; from < text.length; ) {
    const endsInPair = (text.codePointAt(from + TEXT_PIECE - 1) ?? 0) > 0xffff;
    const to = from + TEXT_PIECE + (endsInPair ? 1 : 0);
    yield encoder.encode(text.slice(from, to));
    from = to;
  }
}

/** Safari's streams are not async iterable. */
export async function* drain<T>(stream: ReadableStream<T>): AsyncGenerator<T> {
  const reader = stream.getReader();
  try {
    for (let step = await reader.read(); !step.done; step = await reader.read()) yield step.value;
  } finally {
    await reader.cancel().catch(() => {});
  }
}

/** The source as it is now. Bytes are copied, since their owner may change or transfer them while they are read. */
export function snapshot(source: Source): Source {
  if (ArrayBuffer.isView(source)) return new Uint8Array(source.buffer, source.byteOffset, source.byteLength).slice();
  return typeof source === "object" && source !== null && "byteLength" in source
    ? new Uint8Array(source).slice()
    : source;
}

/** Streams, blobs and responses are told by their methods, since naming those classes makes Node load them. */
export async function* chunksOf(source: Source): AsyncGenerator<Uint8Array> {
  if (typeof source === "string") yield* encodeText(source);
  else if (ArrayBuffer.isView(source)) yield new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  else if (typeof source !== "object" || source === null) throw notASource();
  else if ("byteLength" in source) yield new Uint8Array(source);
  else if ("getReader" in source) for await (const piece of drain(source)) yield* chunksOf(piece);
  else if (Symbol.asyncIterator in source) for await (const piece of source) yield* chunksOf(piece);
  else if ("stream" in source) yield* chunksOf(source.stream());
  else if ("ok" in source) {
    if (!source.ok) throw new MultifrontError("INVALID_INPUT", `The request failed with status ${source.status}.`);
    if (source.body) yield* chunksOf(source.body);
  } else throw notASource();
}

function notASource(): MultifrontError {
  return new MultifrontError(
    "INVALID_INPUT",
    "Expected the contents of a file: a string, bytes, a Blob, a Response or a stream. " +
      'To read from a path, use "@multifront/io/node".',
  );
}

/** Enough to tell every format by. */
const HEAD_BYTES = 1024;

export interface Peeked {
  readonly head: Uint8Array;
  /** Everything, from the first byte. */
  readonly chunks: Chunks;
}

/** Looks at the start of a stream without using it up. */
export async function peek(chunks: Chunks): Promise<Peeked> {
  const iterator = chunks[Symbol.asyncIterator]();
  const head = new Uint8Array(HEAD_BYTES);
  let length = 0;
  let rest: Uint8Array = head.subarray(0, 0);
  while (length < HEAD_BYTES) {
    const { done, value } = await iterator.next();
    if (done) break;
    const taken = Math.min(value.length, HEAD_BYTES - length);
    head.set(value.subarray(0, taken), length);
    length += taken;
    rest = value.subarray(taken);
  }
  async function* replay(): AsyncGenerator<Uint8Array> {
    try {
      yield head.subarray(0, length);
      if (length < HEAD_BYTES) return;
      yield rest;
      for (let step = await iterator.next(); !step.done; step = await iterator.next()) yield step.value;
    } finally {
      await iterator.return?.();
    }
  }
  return { head: head.subarray(0, length), chunks: replay() };
}
