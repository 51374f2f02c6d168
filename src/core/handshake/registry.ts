import { hexId } from '../bytes.js';
import { SIGNAL_ROWS, SUITE_ROWS } from '../ciphers/suite-names.js';

/** The reserved values that clients mix into their lists to keep servers tolerant (RFC 8701). */
export function isGrease(id: number): boolean {
  return (id & 0x0f0f) === 0x0a0a && id >> 8 === (id & 0xff);
}

export type Namer = (id: number) => string;

function namer(names: Record<number, string>): Namer {
  for (let id = 0x0a0a; id <= 0xfafa; id += 0x1010) names[id] = `GREASE(${hexId(id)})`;
  return (id) => names[id] ?? hexId(id);
}

/** Numbers names that the registry lists one after another. */
function from(first: number, names: string): Record<number, string> {
  return Object.fromEntries(names.split(/\s+/).map((name, index) => [first + index, name]));
}

export const suiteName: Namer = namer({
  ...Object.fromEntries([...SUITE_ROWS, ...SIGNAL_ROWS].filter(([id]) => id !== null)),
  52243: 'OLD_TLS_ECDHE_RSA_WITH_CHACHA20_POLY1305_SHA256',
  52244: 'OLD_TLS_ECDHE_ECDSA_WITH_CHACHA20_POLY1305_SHA256',
  52245: 'OLD_TLS_DHE_RSA_WITH_CHACHA20_POLY1305_SHA256',
  65278: 'SSL_RSA_FIPS_WITH_DES_CBC_SHA',
  65279: 'SSL_RSA_FIPS_WITH_3DES_EDE_CBC_SHA',
});

const finalVersionName = namer({
  ...from(0x0002, 'SSLv2'),
  ...from(0x0300, 'SSLv3 TLSv1 TLSv1.1 TLSv1.2 TLSv1.3'),
  ...from(0xfefc, 'DTLSv1.3 DTLSv1.2'),
  ...from(0xfeff, 'DTLSv1'),
  ...from(0x0100, 'DTLSv0.9'),
});

export const versionName: Namer = (id) => (id >> 8 === 0x7f ? `TLSv1.3-draft${id & 0xff}` : finalVersionName(id));

const POST_QUANTUM_GROUPS: Record<number, string> = {
  512: 'MLKEM512',
  513: 'MLKEM768',
  514: 'MLKEM1024',
  4587: 'SecP256r1MLKEM768',
  4588: 'X25519MLKEM768',
  4589: 'SecP384r1MLKEM1024',
  4590: 'curveSM2MLKEM768',
  16696: 'CECPQ2',
  25497: 'X25519Kyber768Draft00',
  25498: 'SecP256r1Kyber768Draft00',
  65072: 'X25519Kyber512Draft00',
  65073: 'X25519Kyber768Draft00Old',
};

export function isPostQuantum(group: number): boolean {
  return group > 511 && group in POST_QUANTUM_GROUPS;
}

export const groupName: Namer = namer({
  ...from(
    1,
    `sect163k1 sect163r1 sect163r2 sect193r1 sect193r2 sect233k1 sect233r1 sect239k1 sect283k1 sect283r1
     sect409k1 sect409r1 sect571k1 sect571r1 secp160k1 secp160r1 secp160r2 secp192k1 secp192r1 secp224k1
     secp224r1 secp256k1 secp256r1 secp384r1 secp521r1 brainpoolP256r1 brainpoolP384r1 brainpoolP512r1
     x25519 x448 brainpoolP256r1tls13 brainpoolP384r1tls13 brainpoolP512r1tls13
     GC256A GC256B GC256C GC256D GC512A GC512B GC512C curveSM2`,
  ),
  ...from(256, 'ffdhe2048 ffdhe3072 ffdhe4096 ffdhe6144 ffdhe8192'),
  ...POST_QUANTUM_GROUPS,
});

export const signatureName: Namer = namer({
  ...from(0x0101, 'rsa_pkcs1_md5 dsa_md5 ecdsa_md5'),
  ...from(0x0201, 'rsa_pkcs1_sha1 dsa_sha1 ecdsa_sha1'),
  ...from(0x0301, 'rsa_pkcs1_sha224 dsa_sha224 ecdsa_sha224'),
  ...from(0x0401, 'rsa_pkcs1_sha256 dsa_sha256 ecdsa_secp256r1_sha256'),
  ...from(0x0501, 'rsa_pkcs1_sha384 dsa_sha384 ecdsa_secp384r1_sha384'),
  ...from(0x0601, 'rsa_pkcs1_sha512 dsa_sha512 ecdsa_secp521r1_sha512'),
  ...from(0x0708, 'sm2sig_sm3'),
  ...from(
    0x0804,
    `rsa_pss_rsae_sha256 rsa_pss_rsae_sha384 rsa_pss_rsae_sha512 ed25519 ed448
     rsa_pss_pss_sha256 rsa_pss_pss_sha384 rsa_pss_pss_sha512`,
  ),
  ...from(
    0x081a,
    'ecdsa_brainpoolP256r1tls13_sha256 ecdsa_brainpoolP384r1tls13_sha384 ecdsa_brainpoolP512r1tls13_sha512',
  ),
  ...from(0x0904, 'mldsa44 mldsa65 mldsa87'),
});

export const extensionName: Namer = namer({
  ...from(
    0,
    `server_name max_fragment_length client_certificate_url trusted_ca_keys truncated_hmac status_request
     user_mapping client_authz server_authz cert_type supported_groups ec_point_formats srp signature_algorithms
     use_srtp heartbeat application_layer_protocol_negotiation status_request_v2 signed_certificate_timestamp
     client_certificate_type server_certificate_type padding encrypt_then_mac extended_master_secret token_binding
     cached_info tls_lts compress_certificate record_size_limit pwd_protect pwd_clear password_salt ticket_pinning
     tls_cert_with_extern_psk delegated_credential session_ticket`,
  ),
  ...from(41, 'pre_shared_key early_data supported_versions cookie psk_key_exchange_modes'),
  ...from(47, 'certificate_authorities oid_filters post_handshake_auth signature_algorithms_cert key_share'),
  ...from(54, 'connection_id external_id_hash external_session_id quic_transport_parameters ticket_request'),
  13172: 'next_protocol_negotiation',
  17513: 'application_settings_old',
  17613: 'application_settings',
  30031: 'channel_id_old',
  30032: 'channel_id',
  51764: 'trust_anchors',
  65037: 'encrypted_client_hello',
  65281: 'renegotiation_info',
  65445: 'quic_transport_parameters_draft',
  65486: 'encrypted_server_name',
});

export const alertName: Namer = namer({
  0: 'close_notify',
  10: 'unexpected_message',
  ...from(20, 'bad_record_mac decryption_failed record_overflow'),
  ...from(
    40,
    `handshake_failure no_certificate bad_certificate unsupported_certificate certificate_revoked certificate_expired
     certificate_unknown illegal_parameter unknown_ca access_denied decode_error decrypt_error`,
  ),
  ...from(70, 'protocol_version insufficient_security'),
  80: 'internal_error',
  86: 'inappropriate_fallback',
  90: 'user_canceled',
  100: 'no_renegotiation',
  ...from(109, 'missing_extension unsupported_extension certificate_unobtainable unrecognized_name'),
  ...from(115, 'unknown_psk_identity certificate_required'),
  ...from(120, 'no_application_protocol ech_required'),
});
