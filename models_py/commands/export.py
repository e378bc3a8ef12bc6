"""`lexis export`."""

from argparse import Namespace
from typing import Any

from models_py.commands.flags import add_database
from models_py.warehouse.export import EXPORTERS, choose_tables
from models_py.warehouse.versions import open_warehouse


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("export", help="copy the public tables elsewhere")
    parser.add_argument("--to", choices=EXPORTERS, required=True)
    parser.add_argument(
        "target", metavar="TARGET", help="a folder, an .xlsx file or a postgresql:// address"
    )
    add_database(parser)
    parser.add_argument("--tables", metavar="A,B", help="only these tables")
    parser.set_defaults(run=run)


def run(args: Namespace) -> int:
    with open_warehouse(args.database) as warehouse:
        tables, left_out = choose_tables(warehouse, args.to, args.tables)
        EXPORTERS[args.to](warehouse, tables, args.target)
    print(f"Exported {', '.join(tables)}.")
    for table, reason in left_out.items():
        print(f"Left out {table}: {reason}.")
    return 0
