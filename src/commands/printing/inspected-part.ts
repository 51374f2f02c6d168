import type { Contents } from '../../core/stores/contents.js';
import { entryOf } from '../../core/stores/pick-entry.js';
import { certificatesOf, requestsOf } from '../../core/stores/read-certificates.js';
import { keyIn } from '../../core/x509/parse.js';
import { leavesOf } from '../../core/x509/path/leaves.js';
import { Pool } from '../../core/x509/path/pool.js';
import { checkAlgorithm, type SelectionFlags, select } from '../inputs/selection.js';

/** What `-alias` and `-first` leave of a file for `inspect`. `-expect` holds for the keys of its leaves and requests too. */
export async function inspectedPart(
  whole: Contents,
  flags: SelectionFlags,
  alias: string | undefined,
  path: string,
): Promise<Contents> {
  const contents = await select(alias === undefined ? whole : entryOf(whole, alias), flags, path);
  const holders = flags.expect ? [...leavesOf(new Pool(certificatesOf(contents))), ...requestsOf(contents)] : [];
  for (const { spki } of holders) checkAlgorithm(keyIn(spki), flags);
  return contents;
}
