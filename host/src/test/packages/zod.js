import { z } from "zod";

const Loan = z.object({ days: z.number().int(), link: z.url() });

export default () => Loan.safeParse({ days: 0.5, link: "nowhere" }).error.issues.map((issue) => issue.path[0]);
