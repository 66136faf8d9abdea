import type { Kysely } from 'kysely';

/** A step sees the tables as they were in its day, which today's types do not describe. */
// biome-ignore lint/suspicious/noExplicitAny: Kysely's way to say "any tables"
export type MigrationStep = (store: Kysely<any>) => Promise<void>;
