import { generateKeyPairSync } from "node:crypto";
import jwt from "jsonwebtoken";

export default () => {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  return [
    jwt.verify(jwt.sign({ sub: "ann" }, "secret"), "secret").sub,
    jwt.verify(jwt.sign({ sub: "bob" }, privateKey, { algorithm: "ES256" }), publicKey).sub,
  ];
};
