import { fileURLToPath } from 'node:url';

export const JAVA_PEER = fileURLToPath(new URL('./Peer.java', import.meta.url));

const PYTHON = `
import socket, ssl, sys
context = ssl.create_default_context(cafile=sys.argv[2])
context.verify_flags |= ssl.VERIFY_X509_STRICT
with context.wrap_socket(socket.create_connection(('127.0.0.1', int(sys.argv[1]))), server_hostname='localhost') as tls:
    tls.sendall(b'GET / HTTP/1.0\\r\\n\\r\\n')
    print(tls.makefile().read())
`;

const NODE = `
const [port, ca] = process.argv.slice(1);
require('https').get({ host: '127.0.0.1', servername: 'localhost', port, ca: require('fs').readFileSync(ca) }, (response) => response.pipe(process.stdout));
`;

/** For each real client, a command that fetches https://localhost:PORT/ and trusts only `ca`. Chromium's trust is in HOME. */
export const CLIENTS = {
  curl: ({ port, ca }) => ['curl', '-sS', '-4', '--noproxy', '*', '--cacert', ca, `https://localhost:${port}/`],
  openssl: ({ port, ca }) => [
    ...['openssl', 's_client', '-quiet', '-connect', `127.0.0.1:${port}`, '-servername', 'localhost', '-CAfile', ca],
    ...['-x509_strict', '-verify_return_error', '-verify_hostname', 'localhost', '-purpose', 'sslserver'],
  ],
  'gnutls-cli': ({ port, ca }) => [
    'gnutls-cli',
    '--x509cafile',
    ca,
    '--verify-hostname',
    'localhost',
    '--port',
    `${port}`,
    '127.0.0.1',
  ],
  python: ({ port, ca }) => ['python3', '-c', PYTHON, `${port}`, ca],
  java: ({ port, ca }) => ['java', JAVA_PEER, 'fetch', `${port}`, ca],
  node: ({ port, ca }) => [process.execPath, '-e', NODE, `${port}`, ca],
  chromium: ({ port, folder }) => [
    ...['chromium', '--headless', '--disable-gpu', '--disable-quic', '--no-first-run', '--no-proxy-server'],
    ...['--disable-background-networking', '--disable-component-update', '--disable-sync'],
    // No other name resolves, so the browser's own services reach nothing.
    '--host-resolver-rules=MAP localhost 127.0.0.1, MAP * ~NOTFOUND',
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    ...[`--user-data-dir=${folder}/profile`, '--dump-dom', `https://localhost:${port}/`],
  ],
};
