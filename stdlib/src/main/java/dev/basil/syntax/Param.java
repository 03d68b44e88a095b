package dev.basil.syntax;

/** One decoded pair of a query string or form. */
public record Param(String name, String value) {}
