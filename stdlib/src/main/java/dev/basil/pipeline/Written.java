package dev.basil.pipeline;

/**
 * What a mutation did.
 *
 * @param affected how many rows it touched
 * @param created how many of those are new
 * @param rows those that the viewer may read, in the shape that was asked for
 */
public record Written(long affected, long created, Page rows) {}
