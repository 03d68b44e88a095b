import { AwsClient } from "aws4fetch";

export default async (mock) => {
  const aws = new AwsClient({ accessKeyId: "id", secretAccessKey: "secret", service: "s3", region: "eu" });
  const response = await aws.fetch(`${mock}/b`, { method: "PUT", body: "x", aws: { datetime: "20240101T000000Z" } });
  return [(await response.json()).request.replace(/, Signed.*=[\da-f]{64}/, "")];
};
