import { Hourglass } from 'lucide-preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { MachineSummary } from '../../../protocol/relay/machine.ts';
import type { Visit } from '../../../protocol/sharing/api.ts';
import { type ApiError, api } from '../api.ts';
import { ConsolePage } from '../console-page/console-page.tsx';
import { invitationHref, monitorInRoute, route } from '../routes.ts';
import { EmptyState } from '../ui/empty-state.tsx';
import { CentredPage, Door, Refusal } from './door.tsx';
import { guestPass } from './mounts.tsx';
import { keepProof, proofFor } from './passes.ts';

const WHILE_WAITING_MS = 1000;
/** The console reports its own troubles. This only notices a machine that has started or stopped. */
const WHILE_INSIDE_MS = 5000;

const INCOMPLETE = {
  message: 'This address is not a whole invitation.',
  nextStep: 'Open the link that you were sent.',
};

/** `#/join/INVITATION/SECRET`: all that an invited guest sees. */
export function GuestPage({ invitation }: { invitation: string }) {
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
  if (!proof) return <Refusal error={INCOMPLETE} />;
  if ('secret' in proof) return <Door secret={proof.secret} onAccepted={(pass) => keep({ pass })} />;
  return <Inside pass={proof.pass} onEnded={() => keepProof(invitation, undefined)} />;
}

function Inside({ pass, onEnded }: { pass: string; onEnded(): void }) {
  const [visit, setVisit] = useState<Visit>();
  const [error, setError] = useState<ApiError>();

  useLayoutEffect(() => {
    let timer: number | undefined;
    let mounted = true;
    async function ask() {
      let inside = false;
      try {
        const answer = await api<Visit>('visit', { token: pass });
        inside = answer.machine !== undefined;
        setVisit(answer);
        setError(undefined);
      } catch (failure) {
        setError(failure as ApiError);
        if (hasEnded(failure as ApiError)) return onEnded();
      }
      if (mounted) timer = window.setTimeout(ask, inside ? WHILE_INSIDE_MS : WHILE_WAITING_MS);
    }
    guestPass.value = pass;
    void ask();
    return () => {
      mounted = false;
      clearTimeout(timer);
      guestPass.value = undefined;
    };
  }, [pass]);

  if (error && (hasEnded(error) || !visit)) return <Refusal error={error} />;
  if (!visit) return null;
  if (!visit.machine) {
    return (
      <CentredPage title="Waiting">
        <EmptyState
          icon={Hourglass}
          title={`Waiting for ${visit.inviter}`}
          message="The console opens here when you are let in."
        />
      </CentredPage>
    );
  }
  const monitor = monitorInRoute() ?? 1;
  return <ConsolePage key={monitor} machine={asPlainTarget(visit.machine)} monitor={monitor} />;
}

/** Not a 404: a proxy may answer so while the gateway restarts, and the pass must outlast that. */
const hasEnded = ({ status }: ApiError) => status === 410;

/** To a guest every machine is only a screen, with nothing to manage. */
function asPlainTarget(machine: NonNullable<Visit['machine']>): MachineSummary {
  const reason = 'The machine shows no screen at the moment.';
  return { ...machine, kind: 'target', permissions: ['view'], console: { reason, ...machine.console } };
}
