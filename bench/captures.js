import { createReadStream, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { writeCapture } from './generate.js';
import { isInstalled, measure, median, printTable, TLSKIT } from './measure.js';

const CAPTURES = { mixed: { connections: 20_000, dataSegments: 33 }, dense: { connections: 100_000 } };
const FIELDS = ['ip.src', 'tcp.srcport', 'tls.handshake.extensions_server_name', 'tls.handshake.ja3'];
const RUNS = 5;

async function checkSameHellos(folder, count) {
  const theirs = new Set(readFileSync(join(folder, 'tshark.txt'), 'utf8').trim().split('\n'));
  let ours = 0;
  for await (const line of createInterface(createReadStream(join(folder, 'tlskit.jsonl')))) {
    const { clientAddress, clientPort, serverName, ja3 } = JSON.parse(line);
    if (!theirs.delete([clientAddress, clientPort, serverName, ja3].join('\t')))
      throw new Error(`tshark lacks ${line}`);
    ours++;
  }
  if (theirs.size > 0 || ours !== count)
    throw new Error(`tlskit found ${ours} of ${count}, and missed ${theirs.size} of tshark's`);
}

export async function benchCaptures(folder) {
  if (!isInstalled('tshark') || !isInstalled('/usr/bin/time')) return;
  const rows = [];
  for (const [name, settings] of Object.entries(CAPTURES)) {
    const path = join(folder, `${name}.pcap`);
    writeCapture(path, settings);
    const explore = [...TLSKIT, 'explore', '--json', `${name}.pcap`];
    const runs = Array.from({ length: RUNS }, () => {
      rmSync(join(folder, 'tlskit.jsonl'), { force: true });
      return measure(explore, '> tlskit.jsonl', folder);
    });
    const filter = [
      '-n',
      '-r',
      path,
      '-Y',
      'tls.handshake.type==1',
      '-T',
      'fields',
      ...FIELDS.flatMap((field) => ['-e', field]),
    ];
    const tshark = measure(['tshark', ...filter], '> tshark.txt', folder);
    await checkSameHellos(folder, settings.connections);
    const slowReader = measure(explore, '| (sleep 5; cat > /dev/null)', folder);

    const seconds = median(runs.map((run) => run.seconds));
    rows.push([
      `${name} (${(statSync(path).size / 1e6).toFixed(0)} MB)`,
      `${seconds.toFixed(2)} s`,
      `${tshark.seconds.toFixed(1)} s`,
      `${(tshark.seconds / seconds).toFixed(1)}×`,
      `${Math.max(...runs.map((run) => run.megabytes)).toFixed(0)} MB`,
      `${slowReader.megabytes.toFixed(0)} MB`,
      `${tshark.megabytes.toFixed(0)} MB`,
    ]);
    rmSync(path);
  }
  printTable(['Capture', 'tlskit', 'tshark', 'Speed-up', 'tlskit peak', 'With a slow reader', 'tshark peak'], rows);
}
