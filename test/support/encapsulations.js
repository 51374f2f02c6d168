import { bytes, clientHello, u16, u32 } from './hellos.js';
import { ethernet, ipv4, ipv6, tcp, udp } from './packets.js';

const segment = tcp({ from: 40000, to: 443, sequence: 1 }, clientHello());
const [v4, v6] = [ipv4(6, segment), ipv6(6, segment)];
const tunnel = (protocol, payload) =>
  ethernet(ipv4(protocol, payload, { source: [192, 0, 2, 1], destination: [192, 0, 2, 2] }));
const pppoe = bytes([0x11, 0], u16(1, v4.length + 2, 0x21), v4);

/** The same hello, each time with its link type and its frame. */
export const ENCAPSULATIONS = {
  Ethernet: [1, ethernet(v4)],
  IPv6: [1, ethernet(v6, 0x86dd)],
  'IPv6 with options': [1, ethernet(ipv6(0, bytes([6, 0, 1, 4, 0, 0, 0, 0], segment)), 0x86dd)],
  'stacked VLANs': [1, ethernet(bytes(u16(1, 0x8100, 2, 0x0800), v4), 0x88a8)],
  MPLS: [1, ethernet(bytes(u32(0x100040), u32(0x200140), v4), 0x8847)],
  PPPoE: [1, ethernet(pppoe, 0x8864)],
  'bare PPPoE': [51, pppoe],
  PPP: [9, bytes(u16(0xff03, 0x21), v4)],
  'compressed PPP': [9, bytes([0x57], v6)],
  SLL: [113, bytes(u16(0, 1, 6), Buffer.alloc(8), u16(0x0800), v4)],
  SLL2: [276, bytes(u16(0x86dd, 0, 0, 1, 1), [0, 6], Buffer.alloc(8), v6)],
  loopback: [0, bytes([2, 0, 0, 0], v4)],
  'macOS loopback': [0, bytes([30, 0, 0, 0], v6)],
  'raw IP': [101, v4],
  VXLAN: [1, tunnel(17, udp(5, 4789, bytes(u32(0x08000000), u32(256), ethernet(v4))))],
  Geneve: [1, tunnel(17, udp(5, 6081, bytes([1, 0], u16(0x6558), u32(256), u32(0x01020300), ethernet(v4))))],
  GRE: [1, tunnel(47, bytes(u16(0, 0x0800), v4))],
  'GRE with a key and a sequence number': [1, tunnel(47, bytes(u16(0x3000, 0x6558), u32(1), u32(2), ethernet(v4)))],
  ERSPAN: [1, tunnel(47, bytes(u16(0x1000, 0x88be), u32(1), u32(0x10000001), u32(0), ethernet(v4)))],
  'IP in IP': [1, tunnel(41, v6)],
};
