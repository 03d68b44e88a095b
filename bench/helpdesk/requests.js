import { anyTicketOf, isStaff, ORGS, orgOf } from "./data.js";

/**
 * One kind of request. `share` is its number among a hundred.
 * @typedef {{ title: string, share: number, make: (user: number, tickets: number) => { path: string, method?: string, body?: object } }} Kind
 */

const ROW = "select=id,number,subject,status,requester(email),tags(name)";

/** @type {Kind[]} */
export const KINDS = [
  {
    title: "The newest tickets of an organisation",
    share: 20,
    make: (user) => ({ path: `/api/tickets?${ROW}&org_id=eq.o${orgOf(user)}&order=number.desc` }),
  },
  {
    title: "Its open tickets",
    share: 15,
    make: (user) => ({ path: `/api/tickets?${ROW}&org_id=eq.o${orgOf(user)}&status=eq.open` }),
  },
  { title: "Whichever tickets the caller may see", share: 10, make: () => ({ path: `/api/tickets?${ROW}` }) },
  {
    title: "A ticket with its comments",
    share: 25,
    make: (user, tickets) => ({
      path: `/api/tickets/${anyTicketOf(user, tickets)}?select=*,comments(body,author(email))`,
    }),
  },
  {
    title: "The comments of a ticket",
    share: 5,
    make: (user, tickets) => ({ path: `/api/comments?ticket_id=eq.${anyTicketOf(user, tickets)}` }),
  },
  {
    title: "A search",
    share: 5,
    make: (user) => ({
      path: `/api/tickets?${ROW}&search=fault${ORGS * Math.floor(50 + Math.random() * 400) + orgOf(user)}`,
    }),
  },
  {
    title: "A new ticket",
    share: 5,
    make: (user) => ({
      method: "POST",
      path: "/api/tickets",
      body: { org_id: `o${orgOf(user)}`, subject: "The scanner hums", body: `Sent at ${performance.now()}` },
    }),
  },
  {
    title: "A new comment",
    share: 10,
    make: (user, tickets) => ({
      method: "POST",
      path: "/api/comments",
      body: { ticket_id: anyTicketOf(user, tickets), body: "Any news?", internal: isStaff(user) },
    }),
  },
  {
    title: "A change to a ticket",
    share: 5,
    make: (user, tickets) => ({
      method: "PATCH",
      path: `/api/tickets/${anyTicketOf(user, tickets)}`,
      body: { subject: `The printer is at page ${Math.floor(Math.random() * 1000)}` },
    }),
  },
];
