import type { Warning } from '../errors.js';
import { LIMITS } from '../limits.js';
import { plural } from '../text.js';

const UNREAD_LINK_TYPES: Record<number, string> = {
  6: 'Token Ring',
  10: 'FDDI',
  105: 'IEEE 802.11',
  107: 'Frame Relay',
  117: 'pflog',
  127: 'IEEE 802.11 radiotap',
  147: 'USER0',
  189: 'USB',
  192: 'PPI',
  201: 'Bluetooth HCI',
  220: 'USB',
  239: 'NFLOG',
  252: 'Wireshark upper PDU',
  258: 'PKTAP',
};

/** What a capture held besides hellos, so that an empty result can be explained. */
export class Tally {
  packets = 0;
  tcp = 0;
  udp = 0;
  tlsWithoutHello = 0;
  snapped = 0;
  damaged = 0;
  evicted = 0;
  cutOff = false;
  private readonly unreadLinkTypes = new Map<number, number>();

  countUnreadLinkType(linkType: number): void {
    this.unreadLinkTypes.set(linkType, (this.unreadLinkTypes.get(linkType) ?? 0) + 1);
  }

  describe(): string {
    const notes = [
      `${plural(this.packets, 'packet')} (${this.tcp} TCP, ${this.udp} UDP)`,
      this.tlsWithoutHello > 0 && 'some are TLS whose handshake came before the capture began',
      this.snapped > 0 && `${this.snapped} were cut by the snapshot length, so capture with tcpdump -s 0`,
    ];
    return notes.filter(Boolean).join('; ');
  }

  warnings(): Warning[] {
    const warnings: Warning[] = [...this.unreadLinkTypes].map(([linkType, count]) => {
      const name = UNREAD_LINK_TYPES[linkType] ? ` (${UNREAD_LINK_TYPES[linkType]})` : '';
      const message = `skipped ${plural(count, 'packet')} of link type ${linkType}${name}, which tlskit does not read`;
      return { code: 'unknown-link-type', message };
    });
    if (this.damaged > 0)
      warnings.push({ code: 'damaged-packet', message: `skipped ${plural(this.damaged, 'damaged packet')}` });
    if (this.evicted > 0) {
      const count = plural(this.evicted, 'unfinished handshake');
      const message = `evicted ${count} to stay within the limit on open flows (${LIMITS.openFlows}) and their memory`;
      warnings.push({ code: 'flows-evicted', message });
    }
    if (this.cutOff) {
      warnings.push({
        code: 'cut-off',
        message: `the capture is cut off after ${plural(this.packets, 'whole packet')}`,
      });
    }
    return warnings;
  }
}
