import * as client from 'openid-client';
import type { OidcSettings } from '../../../config/accounts.ts';
import { type Claims, type Groups, readGroups } from './groups.ts';

const TIMEOUT_SECONDS = 10;

/** What must be remembered while the browser is away. */
export interface Challenge {
  readonly redirectUri: string;
  readonly state: string;
  readonly nonce: string;
  readonly verifier: string;
}

export interface Identity {
  /** Unique among all providers. */
  readonly subject: string;
  readonly username: string;
  readonly name: string;
  readonly groups: Groups;
  /** Without their values, for an administrator who looks for the one with the groups. */
  readonly claimNames: readonly string[];
}

export const wasDeclined = (error: unknown): boolean => error instanceof client.AuthorizationResponseError;

/** The issuer that the provider gives as its own, if discovery failed because that is another. */
export function issuerNamedIn(error: unknown): string | undefined {
  const { attribute, body } = Object(Object(error).cause);
  return attribute === 'issuer' ? String(body.issuer) : undefined;
}

/** Whether something answered at the issuer's address, and was no provider. A server's fault may pass. */
export function foundNoProvider(error: unknown): boolean {
  if (!(error instanceof client.ClientError)) return false;
  if (error.cause instanceof Response) return error.cause.status < 500 && error.cause.status !== 429;
  return error.code === 'OAUTH_PARSE_ERROR' || error.code === 'OAUTH_INVALID_RESPONSE';
}

/** An OpenID Connect provider: the authorization code flow, with PKCE. */
export class Provider {
  readonly #settings: OidcSettings;
  #discovered: Promise<client.Configuration> | undefined;

  constructor(settings: OidcSettings) {
    this.#settings = settings;
  }

  async begin(redirectUri: string): Promise<{ url: string; challenge: Challenge }> {
    const verifier = client.randomPKCECodeVerifier();
    const challenge = { redirectUri, state: client.randomState(), nonce: client.randomNonce(), verifier };
    const url = client.buildAuthorizationUrl(await this.#configuration(), {
      redirect_uri: redirectUri,
      scope: [...new Set(['openid', ...this.#settings.scopes.split(/\s+/)])].join(' '),
      state: challenge.state,
      nonce: challenge.nonce,
      code_challenge: await client.calculatePKCECodeChallenge(verifier),
      code_challenge_method: 'S256',
    });
    return { url: url.href, challenge };
  }

  async finish(challenge: Challenge, query: string): Promise<Identity> {
    const configuration = await this.#configuration();
    const tokens = await client.authorizationCodeGrant(
      configuration,
      new URL(`?${query}`, challenge.redirectUri),
      {
        pkceCodeVerifier: challenge.verifier,
        expectedState: challenge.state,
        expectedNonce: challenge.nonce,
      },
    );
    const signed = tokens.claims()!;
    const accessClaims = claimsOf(tokens.access_token, signed);
    const groupsWith = (asked: Claims) => readGroups([signed, asked, accessClaims], this.#settings);
    // Some providers put everything into the ID token, and others nothing but the subject.
    const isComplete = signed.name !== undefined && readGroups([signed], this.#settings).state === 'listed';
    const asked =
      isComplete || !configuration.serverMetadata().userinfo_endpoint
        ? {}
        : await client.fetchUserInfo(configuration, tokens.access_token, signed.sub).catch((error) => {
            // AD FS refuses its own access tokens here. A name can be done without, but the groups cannot.
            if (groupsWith({}).state === 'missing') throw error;
            return {};
          });

    const claims: Claims = { ...asked, ...signed };
    const [username = signed.sub] = texts([claims.preferred_username, claims.email, claims.upn]);
    const [name = username] = texts(claims.name);
    return {
      subject: `${signed.iss} ${signed.sub}`,
      username,
      name,
      groups: groupsWith(asked),
      claimNames: Object.keys({ ...claims, ...accessClaims }),
    };
  }

  /** Asked at the first sign-in, and again after a failure: a provider that is down stops no gateway. */
  #configuration(): Promise<client.Configuration> {
    this.#discovered ??= discover(this.#settings).catch((error) => {
      this.#discovered = undefined;
      throw error;
    });
    return this.#discovered;
  }
}

function discover({ issuer, clientId, clientSecret }: OidcSettings): Promise<client.Configuration> {
  const url = new URL(issuer);
  const authenticate: client.ClientAuth = (server, ...request) => {
    if (!clientSecret) return client.None()(server, ...request);
    const basic = server.token_endpoint_auth_methods_supported?.includes('client_secret_basic') ?? true;
    return (basic ? secretInHeader : client.ClientSecretPost)(clientSecret)(server, ...request);
  };
  // The configuration allows plain HTTP on loopback only.
  const plain = url.protocol === 'http:' ? [client.allowInsecureRequests] : [];
  const discoverAt = (address: URL) =>
    client.discovery(address, clientId, undefined, authenticate, {
      timeout: TIMEOUT_SECONDS,
      execute: plain,
    });
  return discoverAt(url).catch((error) => {
    // With or without a final slash it is the same document, and the provider knows its own spelling.
    const named = URL.parse(issuerNamedIn(error) ?? '');
    if (!named || withoutFinalSlash(named) !== withoutFinalSlash(url)) throw error;
    return discoverAt(named);
  });
}

const withoutFinalSlash = ({ href }: URL) => href.replace(/\/$/, '');

/**
 * `client_secret_basic` (RFC 6749 2.3.1). The library's own also escapes `-`, `.` and `_`, and providers that do
 * not decode, such as Google, then know no such client. Left as they are, these read the same either way.
 */
const secretInHeader =
  (secret: string): client.ClientAuth =>
  (_server, { client_id }, _body, headers) =>
    headers.set('authorization', `Basic ${btoa([client_id, secret].map(encodeURIComponent).join(':'))}`);

const texts = (value: unknown): string[] =>
  [value].flat().filter((each): each is string => typeof each === 'string' && each !== '');

/**
 * Keycloak puts roles only into the access token, unless told otherwise. Like the ID token, it came
 * straight from the provider, which stands in for checking its signature (OpenID Connect Core 3.1.3.7).
 */
function claimsOf(accessToken: string, { iss, sub }: client.IDToken): Claims {
  try {
    const claims = JSON.parse(Buffer.from(accessToken.split('.')[1] ?? '', 'base64url').toString());
    return claims.iss === iss && claims.sub === sub ? claims : {};
  } catch {
    return {};
  }
}
