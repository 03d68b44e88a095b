/**
 * What is served where: routes, their gates and limits, and the call that a handler receives.
 * Scripts, resources and Basil's own endpoints all meet here.
 */
@NullMarked
package dev.basil.web.route;

import org.jspecify.annotations.NullMarked;
