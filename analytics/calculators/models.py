from django.db import models

from analytics.methods.design.materials import KINDS
from process.ledger.coded import Coded
from process.ledger.constraints import one_of
from process.rules.inputs import CODE_LENGTH

SOURCE_LENGTH = 300


class Material(Coded):
    """A material that the calculators can fill their inputs from.

    `cte` is in 10⁻⁶/K. A value that no source gives is null.
    """

    name = models.CharField(max_length=CODE_LENGTH)
    kind = models.CharField(max_length=16, choices=[(kind, kind) for kind in KINDS])
    cte = models.FloatField(null=True, blank=True)
    cte_source = models.CharField(max_length=SOURCE_LENGTH, blank=True)
    poisson = models.FloatField(null=True, blank=True)
    poisson_source = models.CharField(max_length=SOURCE_LENGTH, blank=True)
    modulus_mpa = models.FloatField(null=True, blank=True)
    modulus_source = models.CharField(max_length=SOURCE_LENGTH, blank=True)
    shipped = models.BooleanField(default=False)

    class Meta:
        constraints = [one_of("kind", KINDS)]

    def __str__(self) -> str:
        return self.name
