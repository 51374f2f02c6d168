import { expect, test } from 'vitest';
import { cryptoFrame, dtlsFragment, fromClient, QUIC_VERSIONS, quicInitial } from '../support/datagrams.js';
import { ENCAPSULATIONS } from '../support/encapsulations.js';
import { bytes, helloBody, message } from '../support/hellos.js';
import { pcapngSection } from '../support/packets.js';
import { readAll } from '../support/read.js';
import { describeWith, workspace } from '../support/run.js';

// The other tests build their packets themselves. This shows that those packets are the real thing.
describeWith(['tshark'], 'tshark reads the same', () => {
  const { must, write } = workspace();
  const quic = Object.entries(QUIC_VERSIONS).map(([name, version]) => [
    `QUIC ${name}`,
    [1, fromClient(quicInitial(cryptoFrame(0, message(1, helloBody())), { version }))],
  ]);
  const dtls = ['DTLS', [1, fromClient(dtlsFragment(helloBody({ version: 0xfefd, cookie: bytes() })))]];

  test.each([...Object.entries(ENCAPSULATIONS), ...quic, dtls])('%s', async (name, [linkType, frame]) => {
    const file = pcapngSection([linkType], [[0, frame]], true);
    write('a.pcapng', file);
    const [{ time, hello }] = (await readAll(file)).hellos;
    const protocol = name === 'DTLS' ? 'dtls' : 'tls';
    const decodeAs = name === 'DTLS' ? ' -d udp.port==443,dtls' : '';
    const fields = must(
      `tshark -n -r a.pcapng${decodeAs} -T fields -e frame.time_epoch -e ${protocol}.handshake.extensions_server_name -e ${protocol}.handshake.ja3`,
    );
    expect(fields.trim().split('\t')).toEqual([
      `${Math.floor(Date.parse(time) / 1000)}.${time.slice(20, 26)}789`,
      hello.serverName,
      hello.ja3,
    ]);
  });
});
