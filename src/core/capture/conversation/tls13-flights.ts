import { type End, ESTABLISHED, endOf, type Side, UNKNOWN } from '../../handshake/end.js';

/** What a record adds to its content: the content's type and a tag. Java pads by 16 bytes more. */
const OVERHEADS = [17, 33];
const ALERT_SIZE = 2;
const EMPTY_CERTIFICATE_SIZE = 8;
/** With SHA-256 and the short tag of CCM_8. */
const SMALLEST_FINISHED = 4 + 32 + 9;
const TLS_AES_256_GCM_SHA384 = 0x1302;

function holds(recordSize: number, contentSize: number): boolean {
  return OVERHEADS.includes(recordSize - contentSize);
}

/**
 * What the sizes of TLS 1.3's encrypted records show. No handshake message is as short as an alert. A client that sends
 * nothing but its Finished was not asked for a certificate, so the server has nothing left to refuse.
 */
export class Tls13Flights {
  clientHasFinished = false;
  /** The client's flight starts with a record the size of an empty Certificate, alone or with the Finished. */
  seemsToLackCertificate = false;
  private clientHasClosed = false;
  private clientRecords = 0;
  /** 0 until a Finished in a record of its own shows it. A short request can then be told from an alert. */
  private clientOverhead = 0;
  /** Since the client's first. A server may refuse a certificate without waiting for the Finished. */
  private serverRecords = 0;
  private lastServerSize = 0;

  constructor(
    private readonly suite: number,
    private readonly isResumed: boolean,
  ) {}

  /** Gives the end, once a record makes it certain. `clientIsWhole` unless the capture lacks some of the client's. */
  record(side: Side, size: number, clientIsWhole: boolean): End | undefined {
    if (side === 'client') return this.clientRecord(size, clientIsWhole);
    this.lastServerSize = size;
    if (this.clientRecords > 0) this.serverRecords++;
    // Two bytes of data are the size of an alert too, but nothing follows an alert.
    return this.clientHasFinished && (this.serverRecords > 1 || !holds(size, ALERT_SIZE)) ? ESTABLISHED : undefined;
  }

  noteClientClose(): void {
    this.clientHasClosed ||= this.serverRecords === 0;
  }

  /** The end, if no more records come and those that came say anything. */
  conclusion(serverHasClosed: boolean): End | undefined {
    const endsInAlert = holds(this.lastServerSize, ALERT_SIZE);
    if (!this.clientHasFinished) return endsInAlert && serverHasClosed ? endOf('alert', 'server') : undefined;
    if (this.serverRecords === 0 || !endsInAlert) return UNKNOWN;
    // The server's alert may only be the reply to the client's close_notify.
    return this.clientHasClosed && !this.seemsToLackCertificate ? UNKNOWN : endOf('alert', 'server');
  }

  private clientRecord(size: number, isWhole: boolean): End | undefined {
    const finishedSize = 4 + (this.suite === TLS_AES_256_GCM_SHA384 ? 48 : 32);
    if (this.clientOverhead ? size === this.clientOverhead + ALERT_SIZE : holds(size, ALERT_SIZE)) {
      // After a gap, this may be the goodbye of a client whose Finished was lost.
      if (!this.clientHasFinished && isWhole) return endOf('alert', 'client');
      this.noteClientClose();
    }
    if (holds(size, finishedSize)) this.clientOverhead ||= size - finishedSize;
    if (this.clientRecords++ === 0 && isWhole) {
      if (holds(size, finishedSize)) return ESTABLISHED;
      this.seemsToLackCertificate =
        holds(size, EMPTY_CERTIFICATE_SIZE) || holds(size, EMPTY_CERTIFICATE_SIZE + finishedSize);
    }
    this.clientHasFinished ||= size >= SMALLEST_FINISHED;
    // A server that resumes a session may not ask for a certificate.
    return this.clientHasFinished && this.isResumed ? ESTABLISHED : undefined;
  }
}
