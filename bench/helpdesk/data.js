export const ORGS = 20;
export const USERS = 200;

/** Of an organisation's ten members, the first three are its staff. */
const STAFF_PER_ORG = 3;
const CUSTOMERS_PER_ORG = USERS / ORGS - STAFF_PER_ORG;

/** @type {(user: number) => number} */
export const orgOf = (user) => user % ORGS;

/** @type {(user: number) => boolean} */
export const isStaff = (user) => user < ORGS * STAFF_PER_ORG;

/**
 * Returns the id of one of the tickets that a customer has opened or, for the staff, that their organisation has.
 * @type {(user: number, tickets: number) => string}
 */
export function anyTicketOf(user, tickets) {
  const customer = isStaff(user)
    ? Math.floor(Math.random() * CUSTOMERS_PER_ORG)
    : Math.floor(user / ORGS) - STAFF_PER_ORG;
  const round = Math.floor(Math.random() * Math.floor(tickets / ORGS / CUSTOMERS_PER_ORG));
  return `t${1e7 + (round * CUSTOMERS_PER_ORG + customer) * ORGS + orgOf(user)}`;
}

/** @type {(count: number) => string} */
const numbers = (count) => `WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < ${count - 1})`;

/**
 * Fills the example's tables on either database. Each ticket has a tag and a comment, and shares a word with nine others.
 * Only the latest 2,000 are open.
 * @type {(tickets: number, userIds: string[]) => string}
 */
export const dataSql = (tickets, userIds) => `
  BEGIN;
  CREATE TEMPORARY TABLE people (position integer PRIMARY KEY, id text);
  INSERT INTO people VALUES ${userIds.map((id, position) => `(${position}, '${id}')`)};
  ${numbers(ORGS)} INSERT INTO orgs (id, name) SELECT 'o' || i, 'Organisation ' || i FROM n;
  INSERT INTO memberships (org_id, user_id, role)
    SELECT 'o' || (position % ${ORGS}), id, CASE WHEN position < ${ORGS * STAFF_PER_ORG} THEN 'agent' ELSE 'customer' END FROM people;
  ${numbers(ORGS * 5)} INSERT INTO tags (id, org_id, name) SELECT 'g' || i, 'o' || (i % ${ORGS}), 'tag ' || i FROM n;
  ${numbers(tickets)} INSERT INTO tickets (id, org_id, number, subject, body, status, requester_id, created_at)
    SELECT 't' || (10000000 + i), 'o' || (i % ${ORGS}), i / ${ORGS} + 1, 'The printer shows fault' || (i % ${tickets / 10}),
      'It stopped in the middle of a page.', CASE WHEN i < ${tickets - 2000} THEN 'closed' ELSE 'open' END, people.id, '2026-01-01T00:00:00+00:00'
    FROM n JOIN people ON position = (i / ${ORGS} % ${CUSTOMERS_PER_ORG} + ${STAFF_PER_ORG}) * ${ORGS} + i % ${ORGS};
  ${numbers(tickets)} INSERT INTO ticket_tags (ticket_id, tag_id) SELECT 't' || (10000000 + i), 'g' || (i % ${ORGS * 5}) FROM n;
  INSERT INTO comments (id, ticket_id, author_id, body) SELECT 'c' || id, id, requester_id, 'It still does.' FROM tickets;
  COMMIT;`;
