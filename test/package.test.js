import { cpSync, existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import * as library from '../src/core/index.ts';
import { describeWith, ROOT, workspace } from './support/run.js';

test('the public exports are the promised ones', () => {
  expect(Object.keys(library).sort().join(' ')).toBe(
    'CIPHER_SUITES CertificateRequestBuilder CipherSuiteSelector HelloSummary IssuedCertificateBuilder KeyPairGenerator ' +
      'RECORD_HEADER_SIZE SelfSignedCertificateBuilder TlskitError checkCipherPolicy cloneKey createPkcs12 diffCipherSuites ' +
      'evaluateCipherString explainCipherSuite explore exportKey findCipherSuite getParameters getRequiredSize hasParameters ' +
      'hasSameParameters inspect keysMatch listenForHellos matchAll matchAny matchAttributes matchKeyword matchName matchNot ' +
      'modelServer parametersEqual parametersHashCode parseExtension predictHandshake rateCipherSuite readCertificates ' +
      'readHellos readKeyParameters readPrivateKey',
  );
});

const USER_CODE = `
import { sign } from 'node:crypto';
import { CipherSuiteSelector, createPkcs12, inspect, KeyPairGenerator, SelfSignedCertificateBuilder } from 'tlskit';

sign('sha256', Buffer.alloc(1), KeyPairGenerator.getInstance('EC').generateKeyPair().privateKey);
const { pem, signingKey } = new SelfSignedCertificateBuilder().setProfile('ca').setKeyAlgorithmName('ML-DSA-44').build();
const { items } = await inspect(await createPkcs12({ key: signingKey, certificates: [pem], passphrase: 'a' }), { passphrase: 'a' });
console.log(items[1]?.key.algorithm, CipherSuiteSelector.fromString('RC4-SHA').evaluate().join());
`;

// Installing fetches packages, which the rest of the suite never does, so it runs only in CI.
describeWith(
  ['git', 'npm', process.env.CI ? join(ROOT, '.git') : '(CI=true)/'],
  'installed outside the checkout',
  () => {
    const source = workspace();
    beforeAll(() => {
      const files = source
        .must(['git', '-C', ROOT, 'ls-files', '--cached', '--others', '--exclude-standard'])
        .trim()
        .split('\n');
      expect(files.filter((file) => file.startsWith('dist/'))).toEqual([]);
      for (const file of files) if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), source.path(file));
      source.must('git init -q');
      source.must('git add -A');
      source.must('git -c user.name=test -c user.email=test@example.test commit -qm snapshot');
    });

    const packed = () => {
      source.must('npm ci --prefer-offline --ignore-scripts');
      return source.path(source.must('npm pack --silent').trim().split('\n').at(-1));
    };
    test.each([
      ['from npm pack', packed],
      ['from a git URL', () => `git+file://${source.folder}`],
    ])('%s, the command, the library and its types work', (_, specifier) => {
      const { must, write } = workspace();
      write('package.json', '{ "type": "module" }');
      must(['npm', 'install', '--prefer-offline', specifier()]);
      must('node_modules/.bin/tlskit selfsign -p12 a.p12 -passout pass:a');
      expect(must('node_modules/.bin/tlskit inspect a.p12 -passin pass:a')).toContain('CN=localhost');

      write('user.ts', USER_CODE);
      const types = ['--types', 'node', '--typeRoots', dirname(join(ROOT, 'node_modules/@types/node'))];
      must([
        process.execPath,
        join(ROOT, 'node_modules/typescript/bin/tsc'),
        '--strict',
        '--module',
        'nodenext',
        ...types,
        'user.ts',
      ]);
      expect(must([process.execPath, 'user.js'])).toBe('ML-DSA-44 TLS_RSA_WITH_RC4_128_SHA\n');
    });
  },
);
