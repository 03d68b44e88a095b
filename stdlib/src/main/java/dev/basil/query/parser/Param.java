package dev.basil.query.parser;

/** One decoded pair of a query string or form. */
public record Param(String name, String value) {}
