import QRCode from "qrcode";

export default async () => [
  (await QRCode.toString("basil", { type: "svg" })).match(/viewBox="(.*?)"/)[1],
  (await QRCode.toDataURL("basil", { scale: 1 })).slice(0, 33),
];
