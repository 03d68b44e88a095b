import Papa from "papaparse";

export default () => Papa.parse('name,n\n"a,b",2', { header: true, dynamicTyping: true }).data;
