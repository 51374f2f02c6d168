import type { Command } from 'commander';
import { ExtensionOid } from '../core/der/extension-types.js';
import { extensionValues } from '../core/der/extensions.js';
import { CertificateRequestBuilder } from '../core/x509/request-builder.js';
import { usageError } from '../terminal/exit-status.js';
import { warn } from '../terminal/print.js';
import { defineCommand, option } from './options/define.js';
import { keyInputOptions, loadCertificates } from './options/key-input.js';
import { outputOptions } from './options/output-options.js';
import {
  applyContent,
  certificateOptions,
  contentOptions,
  givenExtensions,
  ownKeyOptions,
  type SigningFlags,
} from './options/signing-options.js';
import { resolvePassphrases, signWithOwnKey } from './signed-outputs.js';

interface ReqFlags extends SigningFlags {
  readonly x509?: boolean;
  readonly cert?: string;
}

/** With OpenSSL, CA:TRUE and no names is how one asks for a CA. */
function asksForCa(flags: ReqFlags): boolean {
  const extensions = givenExtensions(flags);
  const hasNames = flags.san !== undefined || extensions.some(({ oid }) => oid === ExtensionOid.subjectAltName);
  return !hasNames && extensionValues(extensions, ExtensionOid.basicConstraints)?.includes('ca:true') === true;
}

async function req(flags: ReqFlags): Promise<void> {
  if (flags.x509) {
    if (flags.cert !== undefined) throw usageError('-cert makes a request, so it does not go with -x509');
    const { selfsign } = await import('./selfsign.js');
    return selfsign([], { profile: asksForCa(flags) ? 'ca' : 'server', ...flags });
  }
  if (flags.p12 !== undefined || flags.profile)
    throw usageError('-p12 and -profile are for a certificate; use them with tlskit selfsign or tlskit sign');
  if ((flags.days ?? flags.notBefore ?? flags.notAfter ?? flags.serial) !== undefined) {
    warn({ message: 'a request has no dates and no serial number, so they are ignored; whoever signs it sets them' });
  }

  const builder = new CertificateRequestBuilder();
  const passphrases = resolvePassphrases(flags);
  applyContent(builder, flags);
  if (flags.cert !== undefined) {
    const certificate = await loadCertificates(flags.cert, passphrases.input);
    builder.renew(certificate);
    if (flags.key !== undefined) builder.setCertificate(certificate);
  }
  await signWithOwnKey(builder, flags, passphrases);
}

export const command: Command = defineCommand(
  'req',
  {
    summary: 'make a certificate signing request (CSR)',
    examples: [
      "tlskit req -subj 'CN=api.example' -san api.example -keyout api.key -out api.csr",
      'tlskit req -key api.key -subj /CN=api.example -san api.example -ext eku=serverAuth',
      'tlskit req -cert old.pem -key old.key',
    ],
  },
  ...ownKeyOptions(),
  ...contentOptions(),
  option('--cert <file>', "renew: keep this certificate's subject and SANs"),
  option('--x509', 'make a self-signed certificate instead, with the options of selfsign'),
  ...certificateOptions().map((declared) => declared.hideHelp()),
  ...outputOptions('request', 'a new key'),
  ...keyInputOptions(),
).action(req);
