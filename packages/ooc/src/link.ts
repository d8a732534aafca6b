import type * as NodeThreads from "node:worker_threads";
import type { Command, Greeting } from "./commands.js";
import { builtin, messageOf } from "./platform.js";

export interface LinkEvents {
  onReady(): void;
  onDeath(reason: string): void;
}

/** The owner's end of the I/O worker. It never keeps a process alive. */
export interface Link {
  send(command: Command): void;
  /** Reports a death that is due, for a caller that is blocking its event loop. */
  poll(): void;
  close(): void;
}

export function openLink(greeting: Greeting, events: LinkEvents): Link {
  return builtin ? openNodeLink(builtin("node:worker_threads"), greeting, events) : openWebLink(greeting, events);
}

function openNodeLink(threads: typeof NodeThreads, greeting: Greeting, { onDeath }: LinkEvents): Link {
  // Not a literal, which a bundler would take for an asset to copy.
  const file = "./io-worker.js";
  // V8 would reserve up to 512 MiB of addresses for this little code, and abort the process where they are limited.
  const resourceLimits = { codeRangeSizeMb: 16 };
  // Inherited flags such as --input-type would keep the worker from starting.
  const worker = new threads.Worker(new URL(file, String(import.meta.url)), { execArgv: [], resourceLimits });
  const { port1, port2 } = new threads.MessageChannel();
  let lifeline = port1;
  worker.postMessage({ ...greeting, lifeline: port2 }, [port2]);
  worker.on("error", (error) => onDeath(messageOf(error)));
  worker.on("exit", (status) => onDeath(`it exited with status ${status}`));
  worker.unref();
  return {
    send: (command) => worker.postMessage(command),
    poll() {
      // Reading a port notices that its other end is gone, and a closed port refuses to be transferred.
      try {
        threads.receiveMessageOnPort(lifeline);
        lifeline = structuredClone(lifeline, { transfer: [lifeline as unknown as MessagePort] });
      } catch {
        onDeath("it exited, or its script did not load");
      }
    },
    close() {
      lifeline.close();
      void worker.terminate();
    },
  };
}

function openWebLink(greeting: Greeting, { onReady, onDeath }: LinkEvents): Link {
  const worker = new Worker(new URL("./io-worker.js", import.meta.url), { type: "module" });
  worker.onmessage = onReady;
  worker.onerror = (event) => {
    event.preventDefault();
    onDeath(event.message || "its script did not load");
  };
  worker.postMessage(greeting);
  return { send: (command) => worker.postMessage(command), poll() {}, close: () => worker.terminate() };
}
