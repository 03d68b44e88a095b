package dev.basil.engine.write;

import dev.basil.engine.read.Page;

/**
 * What a mutation did.
 *
 * @param affected how many rows it touched
 * @param created how many of those are new
 * @param rows those that the viewer may read, in the shape that was asked for
 */
public record WriteResult(long affected, long created, Page rows) {}
