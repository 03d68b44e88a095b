import { PDFDocument, StandardFonts } from "pdf-lib";

export default async () => {
  const pdf = await PDFDocument.create();
  pdf.addPage().drawText("Invoice", { font: await pdf.embedFont(StandardFonts.Courier) });
  pdf.setTitle("Invoice 7");
  const read = await PDFDocument.load(await pdf.save());
  return [read.getPageCount(), read.getTitle()];
};
