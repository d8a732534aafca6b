import type { Compression } from "../plugins/compression.js";
import type { FrontKernel } from "../plugins/kernel.js";
import type { Plugin } from "../plugins/plugin.js";
import type { Storage } from "../plugins/storage.js";

/** The plugins of a job on fronts: a factorization, a sweep or an inversion. */
export interface FrontPlugins {
  readonly kernel: FrontKernel;
  /** Only if threads attach to shared stores. */
  readonly storage?: Storage;
  /** Only if some front is compressed. */
  readonly compression?: Compression;
}

/** Which plugins a job has. Its input carries this, since a scheduler sends plugins to its workers as a plain list. */
export type PluginRoles = readonly (keyof FrontPlugins)[];

const ROLES: PluginRoles = ["kernel", "storage", "compression"];

export function packPlugins(named: FrontPlugins): { readonly roles: PluginRoles; readonly plugins: readonly Plugin[] } {
  const roles = ROLES.filter((role) => named[role]);
  return { roles, plugins: roles.flatMap((role) => named[role] ?? []) };
}

export function unpackPlugins(roles: PluginRoles, plugins: readonly Plugin[]): FrontPlugins {
  const named = <Role extends keyof FrontPlugins>(role: Role) => plugins[roles.indexOf(role)] as FrontPlugins[Role];
  return { kernel: named("kernel"), storage: named("storage"), compression: named("compression") };
}
