import { Bug, CloudOff } from 'lucide-preact';
import { useErrorBoundary, useLayoutEffect } from 'preact/hooks';
import { ConsolePage } from '../console-page/console-page.tsx';
import { DetailsPage } from '../machines/details-page.tsx';
import { ListPage } from '../machines/list-page.tsx';
import { machines, outage, useLastSeen, watchMachines } from '../machines/store.ts';
import { onDemand } from '../on-demand.tsx';
import { signedOut } from '../request.ts';
import { invitationInRoute, monitorInRoute, route } from '../routes.ts';
import { wasSignedIn } from '../session.ts';
import { Slot, useFeatures } from '../slots.tsx';
import { Button } from '../ui/button.tsx';
import { Confirmation } from '../ui/confirm.tsx';
import { EmptyState } from '../ui/empty-state.tsx';
import { Toasts } from '../ui/toast.tsx';
import { NotFound } from './not-found.tsx';
import { Page } from './page.tsx';

const VisitorPage = onDemand(async () => (await import('../sharing/visitor-page.tsx')).VisitorPage);
const SignIn = onDemand(async () => (await import('../accounts/sign-in.tsx')).SignIn);
const SetPasswordPage = onDemand(
  async () => (await import('../accounts/set-password-page.tsx')).SetPasswordPage,
);

export function App() {
  const [error] = useErrorBoundary((error) => reportError(error));
  if (error) return <Broken />;
  return (
    <>
      <Entrance />
      <Confirmation />
      <Toasts />
    </>
  );
}

function Entrance() {
  const invitation = invitationInRoute();
  if (invitation !== undefined) return <VisitorPage key={invitation} invitation={invitation} />;
  const [first, secret = ''] = route.value.path;
  if (first === 'password') return <SetPasswordPage key={secret} secret={secret} />;
  return signedOut.value ? <SignIn /> : <SignedIn />;
}

function SignedIn() {
  useLayoutEffect(watchMachines, []);
  useLayoutEffect(() => {
    if (machines.value) wasSignedIn.value = true;
  }, [machines.value !== undefined]);
  if (!machines.value) return <Waiting />;
  return (
    <>
      <CurrentPage />
      <Slot name="everywhere" />
    </>
  );
}

function CurrentPage() {
  const [first = 'machines', id, ...rest] = route.value.path;
  if (first !== 'machines') return <FeaturePage key={first} path={first} />;
  if (id === undefined) return <ListPage />;
  if (rest.length === 0) return <ConsoleRoute key={id} id={id} />;
  if (rest[0] !== 'details') return <NotFound what="page" />;
  const machine = machines.value?.get(id);
  return machine ? <DetailsPage key={id} machine={machine} /> : <NotFound what="machine" />;
}

function FeaturePage({ path }: { path: string }) {
  const page = useFeatures().pages.find((each) => each.path === path);
  if (!page) return <NotFound what="page" />;
  if (page.bare) return <page.content />;
  const id = route.value.path[1];
  if (id !== undefined && page.item) return <page.item key={id} id={id} />;
  const back = id !== undefined && page.backLabel ? { href: `#/${path}`, label: page.backLabel } : undefined;
  return (
    <Page title={page.title} back={back}>
      <page.content />
    </Page>
  );
}

function ConsoleRoute({ id }: { id: string }) {
  const machine = useLastSeen(id);
  if (!machine) return <NotFound what="machine" />;
  const monitor = monitorInRoute();
  if (!monitor) return <NotFound what="monitor" />;
  return <ConsolePage key={monitor} machine={machine} monitor={monitor} />;
}

function Waiting() {
  const problem = outage.value;
  return (
    <main class="centred-page">
      <h1 class="visually-hidden">vrdp-web</h1>
      {problem ? (
        <EmptyState
          icon={CloudOff}
          tone="danger"
          title="No answer"
          message={problem.message}
          nextStep={`${problem.nextStep} This page keeps trying.`}
          alert
        />
      ) : (
        <div class="after-a-moment">
          <EmptyState title="Loading" />
        </div>
      )}
    </main>
  );
}

const Broken = () => (
  <main class="centred-page">
    <EmptyState
      icon={Bug}
      tone="danger"
      title="The page has stopped"
      message="It met an error of its own. Your machines are not affected."
      nextStep="Reload it. The browser's console has the details."
      alert
    >
      <Button variant="primary" onClick={() => location.reload()}>
        Reload
      </Button>
    </EmptyState>
  </main>
);
