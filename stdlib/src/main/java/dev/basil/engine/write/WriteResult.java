package dev.basil.engine.write;

import dev.basil.engine.read.Page;

/**
 * The result of a mutation.
 *
 * @param affected the number of rows written or deleted
 * @param created how many of those rows are new
 * @param rows the affected rows that the viewer may read, as selected by the {@code returning} query
 */
public record WriteResult(long affected, long created, Page rows) {}
