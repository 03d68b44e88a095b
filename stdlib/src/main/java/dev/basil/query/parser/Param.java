package dev.basil.query.parser;

/** One decoded name and value from a query string or form. */
public record Param(String name, String value) {}
