import { createRequire } from 'node:module';

/** Loads a module on first use, without making the caller async. Runs that do not need it do not pay for it. */
export function loadNow<Module>(name: string): Module {
  return createRequire(import.meta.url)(name);
}
