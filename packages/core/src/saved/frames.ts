// The envelope of a factor file: a preamble, then checksummed frames. docs/factor-files.md defines the format.
import { invalidInput, MultifrontError } from "../base/errors.js";
import { throwIfAborted } from "../run/steps.js";
import { crc32 } from "./crc32.js";

const FORMAT_VERSION = 1;
/** As in PNG, the odd bytes show a transfer as text. */
const SIGNATURE = [0x89, 0x4d, 0x46, 0x46, 0x0d, 0x0a, 0x1a, 0x0a];
const PREAMBLE_BYTES = 16;
export const MOST_FRAME_BYTES = 1 << 20;

export function damaged(why: string): MultifrontError {
  return invalidInput(`The factor file is damaged: ${why}. Copy it again as binary data, or factor the matrix again.`);
}

/** Throws the error for a damaged file unless `holds` is truthy. */
export function demand(holds: unknown, why: string): asserts holds {
  if (!holds) throw damaged(why);
}

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** Yields the whole file that holds `contents`, piece by piece. Each piece is overwritten by the next. */
export function* writeFrames(contents: Iterable<Uint8Array>, signal: AbortSignal | undefined): Generator<Uint8Array> {
  const buffer = new Uint8Array(MOST_FRAME_BYTES + 8);
  const view = new DataView(buffer.buffer);
  let crc = 0;
  const appendChecksum = (end: number): Uint8Array => {
    throwIfAborted(signal);
    crc = crc32(buffer.subarray(0, end), crc);
    view.setUint32(end, crc, true);
    return buffer.subarray(0, end + 4);
  };
  const finishFrame = (length: number): Uint8Array => {
    view.setUint32(0, length, true);
    return appendChecksum(4 + length);
  };
  buffer.set(SIGNATURE);
  view.setUint32(SIGNATURE.length, FORMAT_VERSION, true);
  yield appendChecksum(PREAMBLE_BYTES - 4);
  let filled = 0;
  for (const bytes of contents) {
    for (let from = 0; from < bytes.length; ) {
      const piece = bytes.subarray(from, from + MOST_FRAME_BYTES - filled);
      buffer.set(piece, 4 + filled);
      from += piece.length;
      filled = (filled + piece.length) % MOST_FRAME_BYTES;
      if (filled === 0) yield finishFrame(MOST_FRAME_BYTES);
    }
  }
  if (filled > 0) yield finishFrame(filled);
  yield finishFrame(0);
}

/** Reads the contents of a file, and hands out no byte before its checksum has been tested. */
export class FrameReader {
  private readonly buffer = new Uint8Array(MOST_FRAME_BYTES + 8);
  private readonly view = new DataView(this.buffer.buffer);
  /** What is left of the source's latest chunk, and of the latest frame. */
  private chunk: Uint8Array = new Uint8Array(0);
  private payload: Uint8Array = this.chunk;
  private position = 0;
  private crc = 0;

  constructor(
    private readonly chunks: AsyncIterator<Uint8Array>,
    private readonly signal: AbortSignal | undefined,
  ) {}

  async begin(): Promise<void> {
    const count = await this.take(0, SIGNATURE.length);
    if (count === 0 || SIGNATURE.some((byte, k) => k < count && byte !== this.buffer[k])) {
      const gzipped = this.buffer[0] === 0x1f && this.buffer[1] === 0x8b;
      const why = count === 0 ? "it is empty" : gzipped ? "decompress it first" : "it lacks the signature of one";
      throw invalidInput(`This is not a factor file of Multifront: ${why}.`);
    }
    await this.takeChecked(count, PREAMBLE_BYTES - 4);
    const version = this.view.getUint32(SIGNATURE.length, true);
    demand(version > 0, "its version is 0");
    if (version > FORMAT_VERSION) {
      throw new MultifrontError(
        "UNSUPPORTED",
        `The factor file has the format version ${version}, but this release reads up to ${FORMAT_VERSION}. Upgrade Multifront.`,
      );
    }
  }

  /** Fills `into` if the current frame has enough left, so that a small record is read without awaiting. */
  tryRead(into: Uint8Array): boolean {
    if (into.length > this.payload.length) return false;
    into.set(this.payload.subarray(0, into.length));
    this.payload = this.payload.subarray(into.length);
    return true;
  }

  async read(into: Uint8Array): Promise<void> {
    for (let rest = into; !this.tryRead(rest); ) {
      rest.set(this.payload);
      rest = rest.subarray(this.payload.length);
      demand(await this.nextFrame(), "it holds less than it declares");
    }
  }

  async end(): Promise<void> {
    demand(this.payload.length === 0 && !(await this.nextFrame()), "it holds more than it declares");
    demand((await this.take(0, 1)) === 0, "other bytes follow its end");
  }

  /** False at the empty frame that ends a file. */
  private async nextFrame(): Promise<boolean> {
    throwIfAborted(this.signal);
    await this.takeAll(0, 4);
    const length = this.view.getUint32(0, true);
    demand(length <= MOST_FRAME_BYTES, `the length before byte ${this.position} is impossible`);
    await this.takeChecked(4, 4 + length);
    this.payload = this.buffer.subarray(4, 4 + length);
    return length > 0;
  }

  /** Fills the buffer up to `end`, and tests the checksum that follows. */
  private async takeChecked(from: number, end: number): Promise<void> {
    await this.takeAll(from, end + 4);
    this.crc = crc32(this.buffer.subarray(0, end), this.crc);
    const range = `${this.position - end - 4} to ${this.position - 1}`;
    demand(this.crc === this.view.getUint32(end, true), `the checksum of bytes ${range} does not match`);
  }

  private async takeAll(from: number, end: number): Promise<void> {
    const reached = await this.take(from, end);
    demand(reached === end, `it is cut short after ${this.position} bytes`);
  }

  /** Returns how far the buffer was filled, which is short of `end` only at the end of the source. */
  private async take(from: number, end: number): Promise<number> {
    let at = from;
    while (at < end) {
      if (this.chunk.length === 0) {
        const { done, value } = await this.chunks.next();
        if (done) break;
        this.chunk = value;
      }
      const piece = this.chunk.subarray(0, end - at);
      this.buffer.set(piece, at);
      this.chunk = this.chunk.subarray(piece.length);
      at += piece.length;
    }
    this.position += at - from;
    return at;
  }
}
