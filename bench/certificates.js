import { generate } from 'selfsigned';
import { exportKey, SelfSignedCertificateBuilder } from 'tlskit';
import { printTable } from './measure.js';

const SECONDS = 4;

async function perSecond(make) {
  await make();
  const start = performance.now();
  let count = 0;
  for (; performance.now() - start < SECONDS * 1000; count++) await make();
  return count / ((performance.now() - start) / 1000);
}

const KEYS = {
  'EC P-256': { algorithm: 'EC', theirs: { keyType: 'ec', curve: 'P-256' } },
  'RSA 2048': { algorithm: 'RSA', theirs: { keySize: 2048 } },
};

/** Each side makes a new key and a server certificate, and gives both as PEM. */
export async function benchCertificates() {
  const rows = [];
  for (const [name, { algorithm, theirs }] of Object.entries(KEYS)) {
    const ours = await perSecond(() => {
      const builder = new SelfSignedCertificateBuilder().setProfile('server').setKeyAlgorithmName(algorithm);
      return exportKey(builder.addSubjectAltName('a.test').build().signingKey);
    });
    const peer = await perSecond(() =>
      generate([{ name: 'commonName', value: 'a.test' }], { algorithm: 'sha256', ...theirs }),
    );
    rows.push([name, ours.toFixed(0), peer.toFixed(0), `${(ours / peer).toFixed(2)}×`]);
  }
  printTable(['Certificates a second', 'tlskit', 'selfsigned', 'Ratio'], rows);
}
