"""The first tables."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "networks",
        sa.Column("key", sa.Integer(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("epoch", sa.Text(), nullable=False),
        sa.Column("revision", sa.BigInteger(), nullable=False),
        sa.Column("head", sa.JSON(), nullable=False),
        sa.Column("next_position", sa.BigInteger(), nullable=False),
        sa.Column("recomputes_asked", sa.BigInteger(), nullable=False),
        sa.Column("recompute_author", sa.Text(), nullable=True),
        sa.Column("writer", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("key"),
        sa.UniqueConstraint("id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "changes",
        sa.Column("network", sa.Integer(), nullable=False),
        sa.Column("revision", sa.BigInteger(), nullable=False),
        sa.Column("touched", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("at", sa.Double(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["network"], ["networks.key"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("network", "revision"),
    )
    op.create_table(
        "items",
        sa.Column("network", sa.Integer(), nullable=False),
        sa.Column("section", sa.Text(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("position", sa.BigInteger(), nullable=False),
        sa.Column("body", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["network"], ["networks.key"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("network", "section", "id"),
    )
    op.create_index("items_in_order", "items", ["network", "section", "position"], unique=False)
    op.create_table(
        "news",
        sa.Column("network", sa.Integer(), nullable=False),
        sa.Column("node", sa.Text(), nullable=False),
        sa.Column("version", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["network"], ["networks.key"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("network", "node"),
    )
    op.create_table(
        "route_tables",
        sa.Column("network", sa.Integer(), nullable=False),
        sa.Column("version", sa.BigInteger(), nullable=False),
        sa.Column("revision", sa.BigInteger(), nullable=False),
        sa.Column("recomputes_done", sa.BigInteger(), nullable=False),
        sa.Column("algorithm", sa.Text(), nullable=False),
        sa.Column("summary", sa.JSON(), nullable=False),
        sa.Column("rates", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["network"], ["networks.key"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("network"),
    )
    op.create_table(
        "routes",
        sa.Column("network", sa.Integer(), nullable=False),
        sa.Column("flow", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("body", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["network"], ["networks.key"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("network", "flow"),
    )
    op.create_index("routes_by_source", "routes", ["network", "source"], unique=False)
    op.create_table(
        "subscriptions",
        sa.Column("network", sa.Integer(), nullable=False),
        sa.Column("node", sa.Text(), nullable=False),
        sa.Column("serial", sa.Text(), nullable=False),
        sa.Column("url", sa.Text(), nullable=False),
        sa.Column("secret", sa.Text(), nullable=False),
        sa.Column("transit", sa.Boolean(), nullable=False),
        sa.Column("acked_version", sa.BigInteger(), nullable=True),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("last_error", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["network"], ["networks.key"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("network", "node"),
    )
    op.create_table(
        "tokens",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("network", sa.Text(), nullable=True),
        sa.Column("node", sa.Text(), nullable=True),
        sa.Column("created_at", sa.BigInteger(), nullable=False),
        sa.Column("revoked_at", sa.BigInteger(), nullable=True),
        sa.PrimaryKeyConstraint("name"),
        sa.UniqueConstraint("digest"),
    )
    op.create_table(
        "history",
        sa.Column("network", sa.Integer(), nullable=False),
        sa.Column("version", sa.BigInteger(), nullable=False),
        sa.Column("revision", sa.BigInteger(), nullable=False),
        sa.Column("at", sa.Double(), nullable=False),
        sa.Column("start_byte", sa.BigInteger(), nullable=False),
        sa.Column("end_byte", sa.BigInteger(), nullable=False),
        sa.Column("cause", sa.Text(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), nullable=False),
        sa.Column("moved", sa.Integer(), nullable=False),
        sa.Column("summary", sa.JSON(), nullable=False),
        sa.Column("moves", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["network"], ["networks.key"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("network", "version"),
    )
    op.create_table(
        "listeners",
        sa.Column("network", sa.Integer(), nullable=False),
        sa.Column("node", sa.Text(), nullable=False),
        sa.Column("serial", sa.BigInteger(), nullable=False),
        sa.Column("applied", sa.BigInteger(), nullable=False),
        sa.Column("owed_since", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(["network"], ["networks.key"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("network", "node"),
    )
    op.create_table(
        "rollouts",
        sa.Column("network", sa.Integer(), nullable=False),
        sa.Column("wiring", sa.Text(), nullable=False),
        sa.Column("waiting", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["network"], ["networks.key"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("network"),
    )
