import type { z } from 'zod';
import { refuse } from './config-error.ts';
import { checked, list, section, text } from './values.ts';

function parseOrigin(value: string): string {
  const url = URL.parse(value);
  // The origin goes into a content security policy, where `*` and `;` have a meaning.
  if (url && url.href === `${url.origin}/` && /^https?:\/\/[\w.:[\]-]+$/.test(url.origin)) return url.origin;
  return refuse('Write it as https://example.org or http://example.org:8080, without a path or a wildcard.');
}

const origins = list(text.transform(checked(parseOrigin)));

export const embeddingSection = section({
  /** Their pages may use tickets, and frame the console. */
  origins,
  /** Their pages may open consoles as whoever is signed in to the gateway. */
  rdpwebOrigins: origins,
});

export type EmbeddingSettings = Readonly<z.output<typeof embeddingSection>>;
