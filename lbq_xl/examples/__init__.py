"""Made-up lines to try things on. Every figure in them is illustrative, and from no real factory."""

from lbq_xl.examples import appliance, mixed, paper

EXAMPLES = {"appliance": appliance.EXAMPLE, "mixed": mixed.EXAMPLE, "paper": paper.EXAMPLE}
IN_TEMPLATE = "appliance"
