package dev.basil.pipeline;

/** What a mutation did: how many rows it touched, and those rows in the shape that was asked for. */
public record Written(long affected, Page rows) {}
