/** Rows in files and request bodies: CSV as spreadsheets save it, JSON and NDJSON. Everything is read as a stream. */
@NullMarked
package dev.basil.ops.rowfile;

import org.jspecify.annotations.NullMarked;
