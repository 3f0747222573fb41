"""What a user would otherwise write: validate, and read the results into a table. It does no QC."""

import sys
from importlib.resources import files

import pandas
import xmlschema

if __name__ == "__main__":
    xmlschema.limits.MAX_XML_ELEMENTS = sys.maxsize  # its default of a million stops short of 50 MB
    xmlschema.XMLSchema(str(files("sedd.schemas") / "sedd-5.2-stage-3.xsd")).validate(sys.argv[1])
    print(len(pandas.read_xml(sys.argv[1], xpath="//ReportedResult")))
