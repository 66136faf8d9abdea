import { route } from '../routes.ts';
import { Page } from '../shell/page.tsx';
import { Tabs } from '../ui/tabs.tsx';
import { AccountPage } from './account-editor.tsx';
import { AccountList } from './account-list.tsx';
import { ACCOUNTS_HREF, TEAMS_HREF } from './addresses.ts';
import { TeamPage } from './team-editor.tsx';
import { TeamList } from './team-list.tsx';

const TABS = [
  { path: '', title: 'People', content: AccountList },
  { path: 'teams', title: 'Teams', content: TeamList },
];

/** All below `#/people`. */
export function AccountsPage() {
  const [, id = '', team] = route.value.path;
  if (team !== undefined && id === 'teams') {
    return (
      <Page title="Teams" back={{ href: TEAMS_HREF, label: 'All teams' }}>
        <TeamPage key={team} team={team} />
      </Page>
    );
  }
  if (TABS.some(({ path }) => path === id)) {
    return (
      <Page title="Accounts">
        <Tabs tabs={TABS} current={id} hrefOf={(tab) => (tab ? TEAMS_HREF : ACCOUNTS_HREF)} props={{}} />
      </Page>
    );
  }
  return (
    <Page title="Accounts" back={{ href: ACCOUNTS_HREF, label: 'All accounts' }}>
      <AccountPage key={id} user={id} />
    </Page>
  );
}
