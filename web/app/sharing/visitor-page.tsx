import { Hourglass } from 'lucide-preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { MachineSummary } from '../../../protocol/api/machines.ts';
import type { Visit } from '../../../protocol/api/sharing.ts';
import { linkIncomplete } from '../../../protocol/failures/sharing.ts';
import { ConsolePage } from '../console-page/console-page.tsx';
import { type ApiError, request } from '../request.ts';
import { invitationHref, monitorInRoute, route } from '../routes.ts';
import { EmptyState } from '../ui/empty-state.tsx';
import { CentredPage, JoinForm, Refusal } from './join-form.tsx';
import { keepProof, proofFor } from './passes.ts';
import { visitorPass } from './state.ts';

const WHILE_WAITING_MS = 1000;
/** The console reports its own troubles. This only notices a machine that has started or stopped. */
const WHILE_INSIDE_MS = 5000;

const ONLY_WITH_INVITER = 'The console is open to you only while they are at the machine.';

/** `#/join/INVITATION/SECRET`: all that a visitor sees. */
export function VisitorPage({ invitation }: { invitation: string }) {
  const secretInLink = route.value.path[2];
  const [proof, setProof] = useState(() => proofFor(invitation));
  const keep = (next: typeof proof) => {
    keepProof(invitation, next);
    setProof(next);
  };

  useLayoutEffect(() => {
    if (secretInLink === undefined) return;
    const held = proofFor(invitation);
    keep(held && 'pass' in held ? held : { secret: secretInLink });
    location.replace(invitationHref(invitation));
  }, [secretInLink]);

  if (secretInLink !== undefined) return null;
  if (!proof) return <Refusal error={linkIncomplete()} />;
  if ('secret' in proof) return <JoinForm secret={proof.secret} onAccepted={(pass) => keep({ pass })} />;
  return <Inside pass={proof.pass} onEnded={() => keepProof(invitation, undefined)} />;
}

function Inside({ pass, onEnded }: { pass: string; onEnded(): void }) {
  const [visit, setVisit] = useState<Visit>();
  const [error, setError] = useState<ApiError>();
  /** The console then stays while the inviter is away, and with it the chat. */
  const wasInside = useRef(false);

  useLayoutEffect(() => {
    let timer: number | undefined;
    let mounted = true;
    async function ask() {
      let inside = false;
      try {
        const answer = await request('GET /api/visit', { bearer: pass });
        inside = answer.machine !== undefined && !answer.inviterAway;
        setVisit(answer);
        setError(undefined);
      } catch (failure) {
        setError(failure as ApiError);
        if (hasEnded(failure as ApiError)) return onEnded();
      }
      if (mounted) timer = window.setTimeout(ask, inside ? WHILE_INSIDE_MS : WHILE_WAITING_MS);
    }
    visitorPass.value = pass;
    void ask();
    return () => {
      mounted = false;
      clearTimeout(timer);
      visitorPass.value = undefined;
    };
  }, [pass]);

  if (error && (hasEnded(error) || !visit)) return <Refusal error={error} />;
  if (!visit) return null;
  if (!visit.machine || (visit.inviterAway && !wasInside.current)) {
    return (
      <CentredPage title="Waiting">
        <EmptyState
          icon={Hourglass}
          title={`Waiting for ${visit.inviter}`}
          message={visit.machine ? ONLY_WITH_INVITER : 'The console opens here when you are let in.'}
        />
      </CentredPage>
    );
  }
  wasInside.current = true;
  const monitor = monitorInRoute() ?? 1;
  return <ConsolePage key={monitor} machine={asPlainTarget(visit.machine, visit)} monitor={monitor} />;
}

/** Not a 404: a proxy may answer so while the gateway restarts, and the pass must outlast that. */
const hasEnded = ({ status }: ApiError) => status === 410;

/** To a visitor every machine is only a screen, with nothing to manage. */
function asPlainTarget(
  machine: NonNullable<Visit['machine']>,
  { inviter, inviterAway }: Visit,
): MachineSummary {
  const console =
    inviterAway && machine.console.available
      ? { available: false, reason: `Waiting for ${inviter}. ${ONLY_WITH_INVITER}` }
      : { reason: 'The machine shows no screen at the moment.', ...machine.console };
  return { ...machine, kind: 'target', permissions: ['view'], console };
}
