/** What a step waits for: an RDP packet, a CredSSP message, TLS and its certificate, or leave to log on. */
export type Wait = 'packet' | 'der' | 'tls' | 'confirmation';

/** A part of the connection sequence. Each `yield` is answered with the bytes that it waits for. */
export type Step<Result> = Generator<Wait, Result, Uint8Array>;

/** How far a connection has come, which is all that explains a silent close. */
export type Stage = 'negotiating' | 'connecting' | 'authenticating' | 'logging-on' | 'open';
